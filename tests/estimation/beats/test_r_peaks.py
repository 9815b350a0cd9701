import numpy as np
import pytest
from scipy.signal import butter, resample_poly, sosfiltfilt

from benchmarks.mitdb import read_leads, score
from estimation.beats import find_r_peaks
from estimation.beats.kind import looks_like_ecg
from estimation.beats.signals import filtered
from estimation.simulation import Person, simulate

RATE = 250
TIME = np.arange(60 * RATE) / RATE
BEATS = np.arange(0.5, 59.4, 0.853)
HISS = np.random.default_rng(0).normal(0, 0.01, len(TIME))


def bells(centres_s, width_s, time_s=TIME):
    return np.exp(-0.5 * ((time_s[:, None] - centres_s) / width_s) ** 2).sum(axis=1)


def ecg(r_s=BEATS, time_s=TIME):
    waves = ((-0.17, 0.025, 0.15), (0, 0.012, 1), (0.28, 0.05, 0.3))
    return sum(height * bells(r_s + lag_s, width_s, time_s) for lag_s, width_s, height in waves)


def found_s(samples, rate_hz=RATE):
    return find_r_peaks(samples, rate_hz).r_s


@pytest.fixture
def real(reference_data):
    import wfdb

    return wfdb.rdrecord(str(reference_data / "mitdb" / "119"), channels=[0], sampto=120 * 360).p_signal[:, 0]


@pytest.mark.parametrize("rate_hz", [60, 62.5, 100, 128, 199.9, 360, 1000, 2000])
def test_peaks_are_timed_within_a_millisecond_at_any_rate(rate_hz):
    assert found_s(ecg(time_s=np.arange(60 * rate_hz) / rate_hz), rate_hz) == pytest.approx(BEATS, abs=0.001)


@pytest.mark.parametrize(("gain", "offset"), [(-1, 0), (1e-6, 0), (200, 1024), (-1e4, -3e6)])
def test_gain_offset_and_polarity_move_no_peak_of_a_real_ecg(real, gain, offset):
    assert found_s(gain * real + offset, 360) == pytest.approx(found_s(real, 360), abs=1e-5)


@pytest.mark.parametrize("rate_hz", [125, 250, 1000])
def test_a_real_ecg_has_the_same_beats_at_another_rate(real, rate_hz):
    resampled = resample_poly(real, rate_hz, 360, padtype="line")
    assert found_s(resampled, rate_hz) == pytest.approx(found_s(real, 360), abs=0.004)


@pytest.mark.parametrize("filling", [np.nan, 0.0, 5.0])
def test_a_gap_or_a_flat_stretch_holds_no_beat_and_moves_none(filling):
    peaks = find_r_peaks(np.where((TIME > 20.6) & (TIME < 30), filling, ecg() + HISS), RATE)
    assert peaks.r_s == pytest.approx(BEATS[(BEATS < 20.6) | (BEATS > 30)], abs=0.001)
    assert np.isnan(peaks.interval_s[peaks.r_s > 30][0])


def test_clipped_complexes_are_timed_at_their_middle():
    assert found_s(np.minimum(ecg() + HISS, 0.6)) == pytest.approx(BEATS, abs=0.003)


def test_a_pause_of_six_seconds_is_left_empty():
    r_s = np.delete(BEATS, range(30, 36))
    assert found_s(ecg(r_s) + HISS) == pytest.approx(r_s, abs=0.001)


def test_a_blocked_p_wave_is_not_a_beat():
    r_s = np.delete(BEATS, np.s_[3::4])
    assert found_s(ecg(r_s) + 0.15 * bells(BEATS[3::4] - 0.17, 0.025) + HISS) == pytest.approx(r_s, abs=0.001)


def test_small_complexes_are_found_between_huge_ectopic_ones():
    normal_s, ectopic_s = BEATS[::2], BEATS[:-1:2] + 0.55
    samples = ecg(normal_s) + 6 * bells(ectopic_s, 0.025) - 2 * bells(ectopic_s + 0.28, 0.07) + HISS
    assert found_s(samples) == pytest.approx(np.sort(np.r_[normal_s, ectopic_s]), abs=0.002)


@pytest.mark.parametrize("step", [0.15, 6])
def test_a_step_in_amplitude_loses_no_beat(step):
    assert found_s((ecg() + HISS) * np.where(TIME > 30, step, 1)) == pytest.approx(BEATS, abs=0.001)


@pytest.mark.parametrize("spike", [0.5, 1.2, 2.5])
def test_paced_beats_are_all_timed_on_the_same_point(spike):
    spikes = spike * bells(BEATS, 0.004) * (1 + 0.15 * np.sin(TIME))
    lag_s = found_s(spikes - bells(BEATS + 0.08, 0.028) + 0.4 * bells(BEATS + 0.36, 0.07) + HISS) - BEATS
    assert np.ptp(lag_s) < 0.005


def test_timing_does_not_hop_between_r_and_s_waves_of_like_size():
    samples = ecg() - bells(BEATS + 0.035, 0.012) * (1 + 0.3 * np.sin(TIME)) + HISS
    assert found_s(samples) == pytest.approx(BEATS, abs=0.003)


def test_mains_hum_and_drift_move_no_peak():
    samples = ecg() + 0.3 * np.sin(2 * np.pi * 50 * TIME) + 3 * np.sin(2 * np.pi * 0.25 * TIME)
    assert found_s(samples) == pytest.approx(BEATS, abs=0.004)


@pytest.mark.parametrize("heart_rate", [40, 75, 160])
def test_an_ecg_is_told_from_a_pulse_by_its_wave(heart_rate):
    channels = simulate(Person(heart_rate=heart_rate), duration_s=20).recording.channels
    assert [looks_like_ecg(each.samples, each.rate_hz) for each in channels] == [True, False, False]


def test_peaks_agree_with_the_labels_of_the_mit_bih_database(reference_data):
    scores = [score(lead, found_s(lead.samples, lead.rate_hz)) for lead in read_leads(reference_data / "mitdb", 0)]
    agreed = sum(each.agreed for each in scores)
    assert 2 * agreed / sum(each.labelled + each.found for each in scores) >= 0.997
    assert min(each.f1 for each in scores) >= 0.97
    assert sum(each.within_10_ms for each in scores) >= 0.92 * agreed


@pytest.mark.parametrize("length", [40, 251, 5000])
def test_the_filter_equals_scipys_forward_and_backward_filter(length):
    samples, sections = 3 + HISS[:length], butter(2, (1, 35), "bandpass", fs=RATE, output="sos")
    expected = sosfiltfilt(sections, samples, padlen=min(length - 1, RATE))
    assert filtered(samples, RATE, 1, 35) == pytest.approx(expected, abs=1e-12)
