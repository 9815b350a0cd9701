from dataclasses import replace

import numpy as np
import pytest

from estimation.beats.table import Beats
from estimation.errors import NoResult
from estimation.pressure import window_features


def beats_with(arrival_s, unusable=()):
    r_s = 0.8 * np.arange(len(arrival_s))
    foot_s, ones = r_s + arrival_s, np.ones(len(r_s))
    reason = np.array(["noise" if beat in unusable else "" for beat in range(len(r_s))])
    return Beats(r_s, foot_s, foot_s, foot_s, ones, ones, 0.8 * ones, ones, reason, duration_s=0.8 * len(r_s))


def test_outliers_unusable_beats_and_beats_outside_the_window_do_not_count():
    arrival_s = np.r_[np.full(25, 0.2), np.full(25, 0.3)]
    arrival_s[[3, 4, 5, 6, 7, 8]] = 0.5
    features = window_features(beats_with(arrival_s, unusable={3, 4, 5, 6}), centre_s=10, window_s=20)
    assert (features.arrival_s, features.heart_rate, features.beats) == pytest.approx((0.2, 75, 21))


@pytest.mark.parametrize(
    ("arrival_s", "reason"),
    [([0.2] * 4, "Too few"), ([np.nan] * 20, "Too few"), ([0.2, 0.4] * 10, "unsteady")],
)
def test_a_poor_window_gives_the_reason(arrival_s, reason):
    with pytest.raises(NoResult, match=reason):
        window_features(beats_with(np.array(arrival_s)), centre_s=10, window_s=20)


@pytest.mark.parametrize(
    ("foot", "peak", "unit", "ratio", "ohms"),
    [
        (1000, 1050, "", 1.05, (None, None)),
        (1050, 1000, "V", 1.05, (None, None)),
        (-1, 1, "", None, (None, None)),
        (0.3, 0.7, "", None, (None, None)),
        (100, 120, "mmHg", None, (None, None)),
        (50, 49.9, "Ω", None, (50, 49.9)),
        (0.05, -0.05, "Ohm", None, (None, None)),
    ],
)
def test_levels_give_a_ratio_only_for_raw_light_and_extremes_only_for_raw_impedance(foot, peak, unit, ratio, ohms):
    levels = {"foot_level": np.full(25, float(foot)), "peak_level": np.full(25, float(peak))}
    beats = replace(beats_with(np.full(25, 0.2)), **levels, pulse_unit=unit)
    features = window_features(beats, centre_s=10, window_s=20)
    assert (features.intensity_ratio, features.highest_ohm, features.lowest_ohm) == pytest.approx((ratio, *ohms))


def test_settled_arrival_loses_a_monitors_sawtooth_and_keeps_a_clean_trend():
    time_s = 0.8 * np.arange(500)
    sawtooth, trend = beats_with(0.5 + 0.03 * (time_s % 100 / 100 - 0.5)), beats_with(0.3 - time_s / 5000)
    for centre_s in range(10, 400, 20):
        assert window_features(sawtooth, centre_s=centre_s, window_s=20).settled_arrival_s == pytest.approx(
            0.5, abs=0.003
        )
        assert window_features(trend, centre_s=centre_s, window_s=20).settled_arrival_s == pytest.approx(
            0.3 - centre_s / 5000, abs=0.001
        )
