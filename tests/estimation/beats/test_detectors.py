import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimation.beats import find_pulses, find_r_peaks
from estimation.errors import InputError, NoResult
from estimation.simulation import Person, simulate

RATE = 250
TIME = np.arange(40 * RATE) / RATE
ONSETS = np.arange(0.5, 39, 0.853)


def misses_s(found_s, true_s):
    """How far each true time is from the nearest one found."""
    return np.abs(found_s[np.searchsorted((found_s[1:] + found_s[:-1]) / 2, true_s)] - true_s)


def bumps(centres_s, width_s):
    return np.exp(-0.5 * ((TIME[:, None] - centres_s) / width_s) ** 2).sum(axis=1)


@pytest.mark.parametrize(("heart_rate", "rate_hz"), [(35, 250), (70, 125), (70, 2000), (120, 360.5), (180, 500)])
@pytest.mark.parametrize("sign", [1, -1])
def test_r_peaks_and_feet_are_timed_between_samples_either_way_up(heart_rate, rate_hz, sign):
    truth = simulate(Person(heart_rate=heart_rate), duration_s=30, rate_hz=rate_hz)
    ecg, ppg, _ = truth.recording.channels
    peaks, pulses = find_r_peaks(sign * ecg.samples, rate_hz), find_pulses(sign * ppg.samples, rate_hz)
    assert misses_s(peaks.r_s, truth.r_s[1:-1]).max() < 0.001
    assert misses_s(pulses.foot_s, truth.foot_s[1:-1]).mean() < 0.002
    assert abs(len(peaks.r_s) - len(truth.r_s)) <= 2
    assert abs(len(pulses) - len(truth.r_s)) <= 2
    assert pulses.inverted == (sign < 0)


def test_a_gaussian_pulse_has_its_foot_two_widths_and_its_steepest_rise_one_width_before_its_peak():
    pulses = find_pulses(80 + 40 * bumps(ONSETS, 0.06), RATE)
    assert pulses.foot_s == pytest.approx(ONSETS - 0.12, abs=0.001)
    assert pulses.slope_s == pytest.approx(ONSETS - 0.06, abs=0.001)
    assert pulses.peak_s == pytest.approx(ONSETS, abs=0.001)
    assert pulses.foot_level == pytest.approx(80, abs=0.1)
    assert pulses.peak_level == pytest.approx(120, abs=0.1)


def test_a_t_wave_twice_as_tall_as_the_r_wave_is_not_a_beat():
    peaks = find_r_peaks(bumps(ONSETS, 0.012) + 2 * bumps(ONSETS + 0.28, 0.05), RATE)
    assert peaks.r_s == pytest.approx(ONSETS, abs=0.001)


def test_a_strong_diastolic_wave_is_not_a_pulse():
    pulses = find_pulses(bumps(ONSETS, 0.05) + 0.8 * bumps(ONSETS + 0.26, 0.07), RATE)
    assert pulses.peak_s == pytest.approx(ONSETS, abs=0.003)


def test_a_premature_beat_is_listed_as_such():
    r_s = ONSETS.copy()
    r_s[20] -= 0.35
    peaks = find_r_peaks(bumps(r_s, 0.012), RATE)
    assert peaks.reason.tolist() == [""] * 20 + ["premature beat"] + [""] * (len(r_s) - 21)


def test_clipped_pulses_are_listed_as_such():
    assert set(find_pulses(np.minimum(bumps(ONSETS, 0.07), 0.6), RATE).reason) == {"clipped pulse"}


def test_a_loud_start_does_not_hide_later_beats():
    ecg = bumps(ONSETS, 0.012)
    ecg[: 5 * RATE] += np.random.default_rng(0).normal(0, 20, 5 * RATE)
    peaks = find_r_peaks(ecg, RATE)
    assert misses_s(peaks.r_s, ONSETS[ONSETS > 6.5]).max() < 0.001
    assert peaks.r_s[peaks.reason == ""].min() > 5


def test_no_beat_is_lost_or_doubled_where_a_long_recording_is_split_into_blocks():
    truth = simulate(Person(), duration_s=1300, rate_hz=125)
    ecg, ppg, _ = truth.recording.channels
    for found_s, true_s in [
        (find_r_peaks(ecg.samples, 125).r_s, truth.r_s),
        (find_pulses(ppg.samples, 125).foot_s, truth.foot_s),
    ]:
        inner = (found_s > true_s[1] - 0.1) & (found_s < true_s[-2] + 0.1)
        assert found_s[inner] == pytest.approx(true_s[1:-1], abs=0.006)


@given(gain=st.floats(1e-6, 1e6), offset=st.floats(-100, 100))
def test_timing_does_not_depend_on_gain_or_offset(gain, offset):
    assert find_r_peaks(gain * (bumps(ONSETS, 0.012) + offset), RATE).r_s == pytest.approx(ONSETS, abs=0.001)
    assert find_pulses(gain * (bumps(ONSETS, 0.06) + offset), RATE).peak_s == pytest.approx(ONSETS, abs=0.001)


WHITE = np.random.default_rng(1).normal(size=len(TIME))


@pytest.mark.parametrize("find", [find_r_peaks, find_pulses])
@pytest.mark.parametrize(
    ("samples", "reason"),
    [
        (np.full(len(TIME), 3), "flat"),
        (np.round(0.2 * WHITE), "flat"),
        (np.full(len(TIME), np.nan), "no valid samples"),
        (WHITE, "noise"),
        (np.cumsum(WHITE), "noise"),
        (np.sin(2 * np.pi * 50 * TIME) + 0.02 * WHITE, "noise"),
        (TIME, "noise"),
        (WHITE[:RATE], "too short"),
        ([], "too short"),
    ],
)
def test_a_signal_without_beats_gives_the_reason(find, samples, reason):
    with pytest.raises(NoResult, match=reason):
        find(samples, RATE)


@pytest.mark.parametrize("rate_hz", [0, -250, float("nan"), float("inf")])
def test_an_impossible_rate_is_refused(rate_hz):
    with pytest.raises(InputError, match="sampling rate"):
        find_pulses(WHITE, rate_hz)
