"""Sums of Gaussians, whose tangent foot lies two SDs before the crest."""

import numpy as np
import pytest

from estimation.beats import detect_beats, find_pulses
from estimation.formats import Channel
from estimation.pressure.features import window_features
from estimation.transit import group_pep, pwv_from_timing, summarise_timing

RATE_HZ = 250


def waves(centres_s, sd_s, duration_s):
    time_s = np.arange(duration_s * RATE_HZ)[:, None] / RATE_HZ
    return np.exp(-0.5 * ((time_s - centres_s) / sd_s) ** 2).sum(axis=1)


def beats_of(arrival_s, *, duration_s=30, sd_s=0.05, noise=0.0):
    r_s = np.arange(0.5, duration_s - 1)
    pulse = waves(r_s + arrival_s(r_s) + 2 * sd_s, sd_s, duration_s)
    pulse += np.random.default_rng(0).normal(0, noise, len(pulse))
    ecg = Channel(name="ECG", samples=waves(r_s, 0.01, duration_s), rate_hz=RATE_HZ, unit="mV")
    return detect_beats(ecg=ecg, pulse=Channel(name="PPG", samples=pulse, rate_hz=RATE_HZ, unit=""))


def test_noise_on_an_even_rhythm_is_not_taken_for_a_monitors_delay():
    beats = beats_of(lambda _: 0.22, sd_s=0.08, noise=0.05)
    pwv = pwv_from_timing(summarise_timing(beats), distance_m=0.8, pep=group_pep(30, risk_factors=False))
    assert pwv.transit_s + pwv.pep_s == pytest.approx(0.22, abs=0.006)
    assert "none is assumed" in beats.warnings[0]


def test_a_few_noisy_pulses_are_not_taken_for_an_ecg():
    pulse = waves(np.arange(0.5, 12), 0.05, 12) + np.random.default_rng(0).normal(0, 0.15, 12 * RATE_HZ)
    pulses = find_pulses(pulse, RATE_HZ)
    assert pulses.peak_s[pulses.usable] % 1 == pytest.approx(0.5, abs=0.03)
    assert pulses.usable.sum() >= 10


def test_symmetrical_pulses_on_a_swaying_baseline_are_not_taken_for_noise():
    crests_s = np.arange(0.5, 30)
    pulse = waves(crests_s, 0.05, 30) + 0.4 * waves(crests_s + 0.25, 0.08, 30)
    pulses = find_pulses(pulse + 0.5 * np.sin(1.5 * np.arange(len(pulse)) / RATE_HZ), RATE_HZ)
    assert pulses.usable.sum() >= 28
    assert pulses.peak_s[pulses.usable] % 1 == pytest.approx(0.5, abs=0.01)


def test_a_large_smooth_swing_of_arrival_time_keeps_its_beats_with_a_warning():
    beats = beats_of(lambda r_s: 0.24 + 0.04 * np.sin(r_s / 11), duration_s=90)
    assert "arrival time wanders" not in beats.reason
    assert "very large change of pressure" in beats.warnings[0]


def test_a_drifting_clock_still_loses_the_beats_that_stray():
    assert "arrival time wanders" in beats_of(lambda r_s: 0.2 + 0.001 * r_s, duration_s=90).reason


def test_a_slow_change_in_sharply_timed_beats_is_not_settled_away():
    beats = beats_of(lambda r_s: 0.24 + 0.015 * np.sin(r_s / 11), duration_s=120)
    assert window_features(beats, centre_s=17, window_s=10).settled_arrival_s == pytest.approx(0.2545, abs=0.001)
