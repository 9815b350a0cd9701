from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt

from estimation.beats import Beats, detect_beats, find_pulses
from estimation.errors import NoResult
from estimation.formats import Channel, read_recording
from estimation.simulation import Person, simulate

RATE = 250
TIME = np.arange(60 * RATE) / RATE
ONSETS = np.arange(0.5, 59, 0.8)
TRUTH = simulate(Person(), duration_s=60)
ECG, PPG, PRESSURE = TRUTH.recording.channels


def train(centres_s, width_s, time_s=TIME):
    fine_s = np.arange(0, centres_s[-1] + 2, 0.001)
    impulses = np.bincount(np.round(1000 * centres_s).astype(int), minlength=len(fine_s))
    bell = np.exp(-0.5 * (np.arange(-400, 401) / 1000 / width_s) ** 2)
    return np.interp(time_s, fine_s, np.convolve(impulses, bell, "same"))


def beats_of(r_s, peak_s):
    time_s = np.arange(0, r_s[-1] + 1.5, 1 / RATE)
    ecg, pulse = train(r_s, 0.012, time_s), train(peak_s, 0.06, time_s)
    return detect_beats(ecg=Channel("ECG", ecg, RATE), pulse=Channel("PPG", pulse, RATE))


def test_raw_light_intensity_keeps_its_level_unit_and_polarity_when_stored():
    light = Channel("IR", 1000 - 40 * train(ONSETS, 0.06), RATE, "counts")
    beats = Beats.from_bytes(detect_beats(pulse=light).to_bytes())
    assert (beats.pulse_unit, beats.pulse_inverted) == ("counts", True)
    assert beats.foot_level == pytest.approx(1000, abs=0.1)
    assert beats.peak_level == pytest.approx(960, abs=0.1)


def test_diastole_runs_from_one_width_after_a_gaussian_peak_to_two_widths_before_the_next():
    diastole_s = find_pulses(train(np.delete(ONSETS, 10), 0.06), RATE).diastole_s
    assert np.flatnonzero(np.isnan(diastole_s)).tolist() == [9, len(diastole_s) - 1]
    assert diastole_s[np.isfinite(diastole_s)] == pytest.approx(0.8 - 3 * 0.06, abs=0.002)


@pytest.mark.parametrize("heart_rate", [45, 60, 80, 100, 110])
@pytest.mark.parametrize(("height", "after_s"), [(0.5, 0.24), (0.8, 0.26), (0.8, 0.3), (0.95, 0.28)])
def test_a_strong_diastolic_wave_is_not_counted_at_any_rate(heart_rate, height, after_s):
    peak_s = np.arange(0.5, 59, 60 / heart_rate)
    after_s = min(after_s, 0.48 * 60 / heart_rate)
    pulses = find_pulses(train(peak_s, 0.05) + height * train(peak_s + after_s, 0.07), RATE, inverted=False)
    assert pulses.peak_s == pytest.approx(peak_s, abs=0.005)


@pytest.mark.parametrize("rate_hz", [60, 100, 2000])
@pytest.mark.parametrize("channel", [1, 2])
def test_ppg_and_pressure_feet_keep_time_at_every_sampling_rate(rate_hz, channel):
    truth = simulate(Person(), duration_s=30, rate_hz=rate_hz)
    beats = detect_beats(ecg=truth.recording.channels[0], pulse=truth.recording.channels[channel])
    assert beats.usable.sum() >= len(truth.r_s) - 2
    assert beats.arrival_s[beats.usable].std() < 0.005


@pytest.mark.parametrize("band_hz", [(0.1, 1), (0.1, 3), (0.5, 4), (0.8, 2)])
@pytest.mark.parametrize("seed", range(3))
def test_smooth_noise_is_refused(band_hz, seed):
    white = np.random.default_rng(seed).normal(size=len(TIME))
    with pytest.raises(NoResult, match="noise"):
        find_pulses(sosfiltfilt(butter(3, band_hz, "bandpass", fs=RATE, output="sos"), white), RATE)


def test_a_loud_start_neither_hides_later_pulses_nor_passes_for_them():
    samples = PPG.samples + np.random.default_rng(0).normal(0, 800, len(PPG.samples)) * (TIME < 8)
    pulses = find_pulses(samples, RATE)
    assert pulses.foot_s[pulses.usable].min() > 8
    assert pulses.usable.sum() >= np.sum(TRUTH.foot_s > 10) - 1


def test_a_pulse_that_falls_to_the_floor_of_its_range_is_listed_as_clipped():
    assert set(find_pulses(np.maximum(train(ONSETS, 0.08), 0.3), RATE).reason[1:]) == {"clipped pulse"}


@pytest.mark.parametrize("sign", [1, -1])
def test_an_ecg_given_as_the_pulse_is_refused(sign):
    with pytest.raises(NoResult, match="looks like an ECG"):
        detect_beats(pulse=replace(ECG, samples=sign * ECG.samples))


@pytest.mark.parametrize("wave", [PPG, PRESSURE])
def test_a_pulse_given_as_the_ecg_leaves_no_usable_beat(wave):
    beats = detect_beats(ecg=wave, pulse=PPG)
    assert not beats.usable.any()
    assert "looks like a pulse wave" in beats.warnings[0]


def test_a_wave_that_is_the_same_either_way_up_is_warned_of():
    assert "either way up" in detect_beats(pulse=Channel("PPG", np.sin(8 * TIME), RATE)).warnings[0]


def test_an_ectopic_beat_and_the_one_after_it_are_marked_with_or_without_an_ecg():
    r_s = ONSETS.copy()
    r_s[30] -= 0.28
    for beats in beats_of(r_s, r_s + 0.3), detect_beats(pulse=Channel("PPG", train(r_s, 0.06), RATE)):
        assert np.flatnonzero(~beats.usable).tolist() == [30, 31]
        assert "ectopic" in beats.reason[31]


def test_a_slow_change_of_rate_reveals_a_delay_of_two_beats():
    r_s = np.cumsum(0.5 + 0.02 * np.sin(np.arange(300) / 25))
    beats = beats_of(r_s, r_s + 1.22 + np.random.default_rng(0).normal(0, 0.006, len(r_s)))
    assert np.median(beats.arrival_s[beats.usable]) == pytest.approx(1.1, abs=0.005)
    assert "misjudges changes in pressure" in beats.warnings[0]


def test_breathing_that_moves_arrival_against_the_rhythm_does_not_pair_a_neighbours_pulse():
    breath = 0.01 * np.sin(np.arange(300) * 1.4)
    r_s = np.cumsum(0.8 + breath)
    beats = beats_of(r_s, r_s + 0.32 - 0.6 * breath + np.random.default_rng(0).normal(0, 0.003, len(r_s)))
    assert np.median(beats.arrival_s[beats.usable]) == pytest.approx(0.2, abs=0.005)


def test_beats_whose_timing_wanders_are_not_trusted():
    r_s = np.cumsum(np.random.default_rng(0).normal(0.8, 0.03, 200))
    beats = beats_of(r_s, r_s + 0.35 + 0.12 * np.exp(-(((r_s - 80) / 20) ** 2)))
    assert "wanders" in beats.arrival_doubt
    assert set(beats.reason[np.abs(beats.r_s - 80) < 15]) == {"arrival time wanders"}
    assert beats.usable[beats.r_s < 40].all()


def test_arrival_that_shortens_with_exercise_is_not_wandering():
    interval_s = np.linspace(0.9, 0.55, 200) + np.random.default_rng(0).normal(0, 0.02, 200)
    r_s = np.cumsum(interval_s)
    assert beats_of(r_s, r_s + np.linspace(0.38, 0.29, 200)).usable.all()


def test_a_clock_that_drifts_and_snaps_back_is_warned_of():
    r_s = np.cumsum(np.random.default_rng(0).normal(0.8, 0.03, 300))
    assert "snaps back" in beats_of(r_s, r_s + 0.3 + 0.035 * (r_s % 50) / 50).warnings[0]


def test_two_seconds_of_finger_pulse_are_never_read_the_wrong_way_up(reference_data):
    clips, read = sorted((reference_data / "ppg-bp" / "pulses").glob("*.txt")), 0
    for clip in clips:
        samples = np.array(clip.read_text().split(), dtype=float)
        try:
            assert [find_pulses(sign * samples, 1000).inverted for sign in (1, -1)] == [False, True]
        except NoResult:
            continue
        read += 1
    assert read >= 0.95 * len(clips)


def test_steady_bedside_records_keep_enough_beats_and_do_not_wander(reference_data):
    filled = []
    for header in (reference_data / "icu" / "steady").glob("*.hea"):
        recording = read_recording(header)
        beats = detect_beats(ecg=recording.channels[0], pulse=recording.channel("PLETH"))
        assert "wanders" not in beats.arrival_doubt
        filled.extend(np.histogram(beats.time_s[beats.usable], np.arange(0, beats.duration_s + 1, 20))[0] >= 5)
    assert np.mean(filled) >= 0.9
