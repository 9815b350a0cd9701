import io
from dataclasses import fields, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimation.beats import Beats, detect_beats
from estimation.errors import InputError, NoResult
from estimation.formats import read_recording
from estimation.simulation import Person, simulate
from estimation.transit import group_pep, pwv_from_timing, summarise_timing

TRUTH = simulate(Person(), duration_s=60)
ECG, PPG, _ = TRUTH.recording.channels
ARRIVAL_S = TRUTH.arrival_s.mean()
PEP = group_pep(30, risk_factors=False)


def delayed(channel, delay_s):
    lost = np.full(round(delay_s * channel.rate_hz), np.nan)
    return replace(channel, samples=np.r_[lost, channel.samples][: len(channel.samples)])


def spoilt(channel, start_s, stop_s, value):
    samples = channel.samples.copy()
    samples[round(start_s * channel.rate_hz) : round(stop_s * channel.rate_hz)] = value
    return replace(channel, samples=samples)


@given(delay_s=st.floats(0, 1.2))
def test_each_r_peak_is_paired_with_its_own_pulse_however_late(delay_s):
    beats = detect_beats(ecg=ECG, pulse=delayed(PPG, delay_s))
    assert beats.usable.sum() >= len(TRUTH.r_s) - 4
    assert beats.arrival_s[beats.usable] == pytest.approx(ARRIVAL_S + delay_s, abs=0.01)
    assert (np.diff(beats.time_s) > 0).all()


@pytest.mark.parametrize("delay_s", [0.3, 0.5, 0.856, 1.0])
def test_a_monitors_delay_gives_no_pwv_until_it_is_stated(delay_s):
    pulse = delayed(PPG, delay_s)
    beats = detect_beats(ecg=ECG, pulse=pulse)
    assert "delayed" in beats.warnings[0]
    with pytest.raises(NoResult, match="delayed"):
        pwv_from_timing(summarise_timing(beats), distance_m=0.85, pep=PEP)
    timing = summarise_timing(detect_beats(ecg=ECG, pulse=pulse, pulse_delay_s=delay_s))
    assert pwv_from_timing(timing, distance_m=0.85, pep=PEP).pwv_m_s == pytest.approx(7, abs=0.1)


def test_a_fast_paced_rhythm_could_hide_a_delay_so_it_needs_the_delay_stated():
    time_s, r_s = np.arange(7500)[:, None] / 250, np.arange(0.5, 29, 0.48)
    ecg = replace(ECG, samples=np.exp(-0.5 * ((time_s - r_s) / 0.012) ** 2).sum(axis=1))
    pulse = replace(PPG, samples=np.exp(-0.5 * ((time_s - r_s - 0.26) / 0.05) ** 2).sum(axis=1))
    with pytest.raises(NoResult, match="too even"):
        pwv_from_timing(summarise_timing(detect_beats(ecg=ecg, pulse=pulse)), distance_m=0.85, pep=PEP)
    assert detect_beats(ecg=ecg, pulse=pulse, delay_known=True).arrival_doubt == ""


def test_a_pulse_clock_that_runs_slow_is_reported_as_wandering():
    assert "wanders" in detect_beats(ecg=ECG, pulse=replace(PPG, rate_hz=249.6)).arrival_doubt


def test_no_bedside_record_gives_a_pwv_from_its_delayed_pulse(reference_data):
    headers = sorted((reference_data / "icu" / "steady").glob("*.hea"))
    assert headers
    for header in headers:
        recording = read_recording(header)
        timing = summarise_timing(detect_beats(ecg=recording.channels[0], pulse=recording.channel("PLETH")))
        assert timing.arrival_sd_s < 0.02
        with pytest.raises(NoResult, match="withheld"):
            pwv_from_timing(timing, distance_m=1.0, pep=PEP)


@given(start_s=st.floats(3, 50), length_s=st.floats(0.1, 6), in_ecg=st.booleans())
def test_nothing_is_paired_across_a_gap(start_s, length_s, in_ecg):
    gap = (start_s, start_s + length_s, np.nan)
    beats = detect_beats(ecg=spoilt(ECG, *gap) if in_ecg else ECG, pulse=PPG if in_ecg else spoilt(PPG, *gap))
    assert not ((beats.r_s < gap[1] - 0.004) & (beats.foot_s > gap[0] + 0.004)).any()
    assert beats.arrival_s[beats.usable] == pytest.approx(ARRIVAL_S, abs=0.008)
    assert np.nanmax(beats.interval_s) < 1


def test_r_peaks_over_a_flat_stretch_of_pulse_are_listed_with_the_reason():
    beats = detect_beats(ecg=ECG, pulse=spoilt(PPG, 20, 30, 0))
    assert set(beats.reason[(beats.time_s > 20) & (beats.time_s < 29.5)]) == {"no pulse for this R peak"}


def test_either_channel_alone_gives_its_own_columns():
    from_ecg, from_pulse = detect_beats(ecg=ECG), detect_beats(pulse=PPG)
    assert np.isnan(from_ecg.foot_s).all()
    assert np.isnan(from_pulse.r_s).all()
    assert summarise_timing(from_ecg).rr_s == pytest.approx(60 / 70, abs=0.003)
    assert summarise_timing(from_pulse).foot_interval_s == pytest.approx(60 / 70, abs=0.003)
    assert summarise_timing(from_pulse).arrival_s is None


def test_a_flat_pulse_beside_a_good_ecg_gives_r_peaks_but_no_summary():
    beats = detect_beats(ecg=ECG, pulse=spoilt(PPG, 0, 60, 1))
    assert len(beats) >= len(TRUTH.r_s)
    with pytest.raises(NoResult, match="pulse is flat"):
        summarise_timing(beats)


def test_another_persons_pulse_is_not_paired():
    stranger = simulate(Person(heart_rate=83), duration_s=60, seed=5).recording.channel("PPG")
    with pytest.raises(NoResult, match="no steady lag"):
        summarise_timing(detect_beats(ecg=ECG, pulse=stranger))


def test_a_low_rate_is_warned_of():
    slow = simulate(Person(), duration_s=20, rate_hz=60).recording.channel("PPG")
    assert "60 Hz" in detect_beats(pulse=slow).warnings[0]


def test_stored_beats_come_back_the_same():
    beats = replace(detect_beats(ecg=ECG, pulse=delayed(PPG, 0.5)), arrival_doubt="R–R is too even")
    restored = Beats.from_bytes(beats.to_bytes())
    for field in fields(Beats):
        np.testing.assert_array_equal(getattr(restored, field.name), getattr(beats, field.name))


def test_damaged_or_foreign_stored_beats_are_refused():
    for content in (b"", b"r_s,foot_s", detect_beats(ecg=ECG).to_bytes()[:500]):
        with pytest.raises(InputError, match="damaged"):
            Beats.from_bytes(content)
    later = io.BytesIO()
    np.savez(later, format_version=99)
    with pytest.raises(InputError, match="another version"):
        Beats.from_bytes(later.getvalue())
