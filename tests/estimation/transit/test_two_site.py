from dataclasses import replace

import numpy as np
import pytest
from scipy.io import loadmat
from scipy.signal import resample_poly

from estimation.errors import InputError, NoResult
from estimation.formats import Channel, read_recording
from estimation.simulation import Person, simulate
from estimation.transit import Timing, foot_to_foot, indirect_transit, mirrored_arx, pwv_from_transit

both_methods = pytest.mark.parametrize("method", [foot_to_foot, mirrored_arx])


def simulated(seed=0, **person):
    return simulate(Person(**person), duration_s=42, rate_hz=1000, noise=0, seed=seed).recording.channel("PPG").samples


PULSE = simulated()


def pair(delay_s, rates_hz=(250, 250), pulse=PULSE):
    """From a pulse at 1 kHz, each site with noise of its own."""
    random = np.random.default_rng(1)
    sites = []
    for name, rate_hz, lag_s in zip(("neck", "toe"), rates_hz, (0, delay_s), strict=True):
        clean = np.interp(1 + np.arange(40 * rate_hz) / rate_hz - lag_s, np.arange(len(pulse)) / 1000, pulse)
        sites.append(Channel(name, clean + random.normal(0, 0.04 * clean.std(), len(clean)), rate_hz))
    return sites


@both_methods
@pytest.mark.parametrize("name", ["PLETH", "ABP"])
@pytest.mark.parametrize(("delay_s", "rates_hz"), [(0.0413, (125, 125)), (0.1307, (500, 125)), (0.2491, (250, 500))])
def test_a_known_delay_between_real_pulses_is_recovered_within_2_ms(reference_data, method, name, delay_s, rates_hz):
    samples = read_recording(reference_data / "icu/steady/b331l.hea").channel(name).samples[: 42 * 250]
    found = method(*pair(delay_s, rates_hz, resample_poly(samples - samples.mean(), 4, 1)))
    assert found.transit_s == pytest.approx(delay_s, abs=0.002)


@both_methods
def test_an_inverted_channel_and_a_gap_leave_the_delay_unchanged(method):
    near, far = pair(0.12)
    near.samples[2500:4000] = np.nan
    found = method(near, replace(far, samples=-far.samples))
    assert found.transit_s == pytest.approx(0.12, abs=0.002)
    assert not ((found.time_s > 10) & (found.time_s < 16)).any()
    assert "inverted" in found.warnings[0]


@both_methods
def test_a_delay_of_over_half_a_fast_beat_is_not_taken_for_swapped_sites(method):
    assert method(*pair(0.25, pulse=simulated(heart_rate=130))).transit_s == pytest.approx(0.25, abs=0.002)


def test_the_ten_percent_time_is_given_for_each_segment_and_reads_early():
    found = mirrored_arx(*pair(0.13))
    assert 0.09 < found.ten_percent_s < 0.125
    assert len(found.ten_percents_s) == len(found.transits_s) == len(found.time_s) >= 13
    assert (found.ten_percents_s < found.transits_s).all()


@both_methods
@pytest.mark.parametrize(
    ("sites", "reason"),
    [
        (pair(-0.1), "swapped"),
        (pair(0.1)[:1] * 2, "identical"),
        (pair(0), "No delay can be measured"),
        (pair(0.96), "probably delayed 'toe'"),
        ([pair(0.1)[0], pair(0.1, pulse=simulated(seed=1, heart_rate=93))[1]], "no steady lag"),
        ([pair(0.1)[0], Channel("toe", np.zeros(9000), 250)], "toe.*flat"),
    ],
)
def test_pulses_that_give_no_true_transit_time_are_refused_with_the_reason(method, sites, reason):
    with pytest.raises(NoResult, match=reason):
        method(*sites)


@pytest.mark.parametrize("name", ["01_Doppler", "02_Doppler", "03_Pressure", "04_Pressure"])
def test_a_few_real_beats_from_two_sites_are_paired_within_their_own_heartbeat(reference_data, name):
    file = loadmat(reference_data / f"two-site/TestData{name}.mat")
    sites = [Channel(str(site), wave, file["f"].item()) for site, wave in enumerate(file["signal"].T)]
    assert 0.02 < foot_to_foot(*sites).transit_s < 0.1


def test_speed_is_distance_over_transit_time_with_the_range_of_one_sd():
    pwv = pwv_from_transit(0.1, distance_m=0.6, sd_s=0.02)
    assert (pwv.pwv_m_s, pwv.low_m_s, pwv.high_m_s) == pytest.approx((6, 5, 7.5))


@pytest.mark.parametrize("transit_s", [0.02, 0.25, 0, -0.1, np.nan])
def test_a_speed_outside_physiology_is_withheld(transit_s):
    with pytest.raises(NoResult):
        pwv_from_transit(transit_s, distance_m=0.6)


def test_a_distance_of_zero_is_bad_input():
    with pytest.raises(InputError):
        pwv_from_transit(0.1, distance_m=0)


def timing(arrival_s, heart_rate=60, doubt=""):
    return Timing(50, 60 / heart_rate, 0.02, 60 / heart_rate, 0.02, arrival_s, 0.003, doubt)


def test_indirect_transit_is_the_difference_of_the_arrival_times():
    found = indirect_transit(timing(0.12), timing(0.2, 63))
    assert (found.transit_s, found.sd_s, found.warnings) == (pytest.approx(0.08), pytest.approx(0.003 * 2**0.5), ())


def test_indirect_transit_warns_when_the_heart_rates_differ():
    assert "may not cancel" in indirect_transit(timing(0.12), timing(0.2, 75)).warnings[0]


@pytest.mark.parametrize(
    ("far", "reason"),
    [
        (timing(0.1), "swapped"),
        (timing(0.15), "no difference"),
        (timing(0.6), "delayed"),
        (timing(None), "both an ECG and a pulse"),
        (timing(0.2, doubt="It wanders."), "wanders"),
    ],
)
def test_indirect_transit_is_refused_with_the_reason(far, reason):
    with pytest.raises(NoResult, match=reason):
        indirect_transit(timing(0.15), far)
