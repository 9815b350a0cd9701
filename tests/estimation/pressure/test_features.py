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
