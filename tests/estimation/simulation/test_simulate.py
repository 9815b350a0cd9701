import io
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimation.errors import InputError
from estimation.formats.recording import Channel, Recording
from estimation.simulation import Person, simulate, to_csv
from estimation.transit import foot_to_foot


def tangent_foot_s(channel, near_s):
    start = round((near_s - 0.06) * channel.rate_hz)
    wave = channel.samples[start : start + round(0.2 * channel.rate_hz)]
    slope = np.gradient(wave)
    steepest = slope.argmax()
    return (start + steepest - (wave[steepest] - wave[:steepest].min()) / slope[steepest]) / channel.rate_hz


@given(st.floats(90, 190), st.floats(45, 120), st.floats(5, 14), st.integers(0, 1000))
def test_the_waves_bear_out_the_stated_truth(sbp, heart_rate, pwv_m_s, seed):
    person = Person(sbp, 0.6 * sbp, heart_rate, pwv_m_s)
    truth = simulate(person, duration_s=10, rate_hz=500, seed=seed, noise=0)
    ecg, ppg, abp = (truth.recording.channel(name) for name in ("ECG", "PPG", "ABP"))
    for beat in range(1, len(truth.r_s) - 1):
        r, following = np.round(truth.r_s[beat : beat + 2] * 500).astype(int)
        assert abs(ecg.samples[r - 50 : r + 51].argmax() - 50) <= 1
        assert tangent_foot_s(ppg, truth.foot_s[beat]) == pytest.approx(truth.foot_s[beat], abs=0.001)
        foot = round(truth.foot_s[beat] * 500)
        assert abp.samples[foot : foot + (following - r) // 2].max() == pytest.approx(truth.sbp[beat], abs=0.5)
        assert abp.samples[foot - 40 : foot].min() == pytest.approx(truth.dbp[beat], abs=0.5)


def test_arrival_time_is_pep_plus_distance_over_pwv():
    truth = simulate(Person(pwv_m_s=8, distance_m=0.8, pep_s=0.06, heart_rate=75), duration_s=120)
    assert truth.arrival_s.mean() == pytest.approx(0.160, abs=0.0002)
    assert len(truth.r_s) == pytest.approx(150, abs=1)


def test_transit_time_follows_a_drift_in_pressure():
    truth = simulate(Person(pep_s=0), duration_s=120, drift_mmhg=30)
    assert truth.sbp[-10:].mean() - truth.sbp[:10].mean() == pytest.approx(28, abs=1)
    assert np.polyfit(truth.sbp, np.log(truth.arrival_s), 1)[0] == pytest.approx(-0.017 / 2)


def test_the_same_arteries_are_stiffer_at_a_higher_pressure():
    higher = Person(120, 80, pwv_m_s=7).at_pressure(140, 100)
    assert higher.pwv_m_s == pytest.approx(7 * math.exp(0.17))
    assert higher.at_pressure(120, 80).pwv_m_s == pytest.approx(7)


def test_the_seed_decides_the_recording():
    first, again, other = (to_csv(simulate(Person(), duration_s=3, seed=seed).recording) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("rate_hz", [60, 127.5, 2000])
def test_the_table_holds_each_sample_at_any_rate(rate_hz):
    recording = simulate(Person(), duration_s=4, rate_hz=rate_hz).recording
    table = np.genfromtxt(io.BytesIO(to_csv(recording)), delimiter=",", names=True)
    assert table.dtype.names == ("time_s", "ECG", "PPG", "ABP")
    assert table["time_s"] == pytest.approx(np.arange(4 * rate_hz) / rate_hz, abs=1e-6)
    assert table["PPG"] == pytest.approx(recording.channel("PPG").samples, abs=1e-4)
    assert table["PPG"].min() > 10 * np.ptp(table["PPG"])


def test_channels_of_different_rates_make_no_table():
    with pytest.raises(InputError, match="different rates"):
        to_csv(Recording("mixed", (Channel("A", np.zeros(9), 250), Channel("B", np.zeros(9), 125))))


@pytest.mark.parametrize("fault", [{"sbp": 70}, {"heart_rate": 0}, {"pwv_m_s": 0}])
def test_an_impossible_person_is_refused(fault):
    with pytest.raises(InputError):
        Person(**fault)


@pytest.mark.parametrize("pwv_m_s", [5, 8, 13])
def test_a_distal_site_follows_by_its_distance_over_pwv(pwv_m_s):
    truth = simulate(Person(pwv_m_s=pwv_m_s), duration_s=30, distal_m=0.6)
    found = foot_to_foot(truth.recording.channel("PPG"), truth.recording.channel("Distal PPG"))
    assert 0.6 / found.transit_s == pytest.approx(pwv_m_s, rel=0.05)
    assert (truth.distal_foot_s - truth.foot_s).mean() == pytest.approx(0.6 / pwv_m_s, rel=0.002)


def test_in_stiff_arteries_the_reflection_comes_early_and_leaves_no_second_peak():
    def peaks_per_beat(pwv_m_s):
        truth = simulate(Person(pwv_m_s=pwv_m_s), duration_s=10, noise=0)
        first, last = np.round(truth.foot_s[[0, -1]] * 250).astype(int)
        rising = np.diff(truth.recording.channel("ABP").samples[first:last]) > 0
        return (rising[:-1] & ~rising[1:]).sum() / (len(truth.foot_s) - 1)

    assert (peaks_per_beat(6), peaks_per_beat(14)) == (2, 1)
