import numpy as np
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st

from estimation.errors import NoResult
from estimation.formats.recording import Channel
from estimation.pressure import line_readings
from estimation.simulation import Person, simulate

CLEAN = simulate(Person(130, 75), duration_s=60).recording.channel("ABP").samples


@given(st.floats(85, 200), st.floats(40, 150), st.sampled_from([60, 125, 250, 1000]))
def test_each_window_gives_the_simulated_pressure(sbp, heart_rate, rate_hz):
    truth = simulate(Person(sbp, 0.6 * sbp, heart_rate), duration_s=45, rate_hz=rate_hz, drift_mmhg=8)
    channel = truth.recording.channel("ABP")
    readings = line_readings(channel).readings
    assert [reading.time_s for reading in readings] == [10, 30]
    for reading in readings:
        inside = np.abs(truth.foot_s - reading.time_s) < 10
        assert reading.sbp == pytest.approx(np.median(truth.sbp[inside]), abs=1.5)
        assert reading.dbp == pytest.approx(np.median(truth.dbp[inside]), abs=1.5)
        start = round((reading.time_s - 10) * rate_hz)
        assert reading.map == pytest.approx(channel.samples[start : start + 20 * rate_hz].mean(), abs=1.5)


def held(level, seconds):
    return lambda wave: np.where(np.abs(np.arange(5000) - 2500) < 125 * seconds, level, wave)


FAULTS = {
    "flush": held(300, 1),
    "leaps": held(220, 0.5),
    "zeroed": held(0, 3),
    "missing": held(np.nan, 2),
    "blocked": held(115, 2),
    "no pulse": held(75, 6),
    "flat": lambda wave: np.full(5000, 90.0),
    "clipped": lambda wave: np.minimum(wave, 118),
    "damped": lambda wave: 95 + 0.2 * (wave - 95),
    "noisy": lambda wave: wave + np.random.default_rng(0).normal(0, 5, 500).repeat(10) * 2.5,
}


@pytest.mark.parametrize("reason", FAULTS)
def test_a_bad_stretch_is_left_out_with_its_reason(reason):
    samples = CLEAN.copy()
    samples[5000:10000] = FAULTS[reason](samples[5000:10000])
    line = line_readings(Channel("ABP", samples, 250, "mmHg"))
    assert [reading.time_s for reading in line.readings] == [10, 50]
    (left_out,) = line.left_out
    assert (left_out.start_s, left_out.end_s) == (20, 40)
    assert reason in left_out.reason


def test_neighbouring_windows_with_one_fault_are_one_stretch():
    (left_out,) = line_readings(Channel("ABP", np.r_[np.full(10000, np.nan), CLEAN], 250)).left_out
    assert (left_out.start_s, left_out.end_s) == (0, 40)


def test_kilopascals_are_converted():
    reading = line_readings(Channel("ABP", CLEAN * 0.133322, 250, "kPa")).readings[0]
    assert (reading.sbp, reading.dbp) == pytest.approx((130, 75), abs=1)


@pytest.mark.parametrize(
    ("channel", "reason"),
    [
        (Channel("ABP", CLEAN, 250, "mV"), "is in mV"),
        (Channel("ABP", CLEAN * 0.133322, 250), "no usable pressure"),
        (Channel("ABP", CLEAN * 10, 250), "not in mmHg"),
        (Channel("ABP", CLEAN[:1000], 250), "lasts 4.0 s"),
        (Channel("ABP", CLEAN[::10], 25), "25 Hz"),
    ],
)
def test_a_line_with_no_reading_gives_the_reason(channel, reason):
    with pytest.raises(NoResult, match=reason):
        line_readings(channel)


def real_lines(folder):
    records = [wfdb.rdrecord(header.with_suffix(""), channel_names=["ABP"]) for header in folder.glob("*.hea")]
    assert records
    return [Channel(record.record_name, record.p_signal[:, 0], record.fs, record.units[0]) for record in records]


def test_each_sound_real_line_gives_most_of_its_windows(reference_data):
    for channel in real_lines(reference_data / "icu" / "steady"):
        assert len(line_readings(channel).readings) >= 2 / 3 * (channel.duration_s // 20), channel.name


def test_no_bad_real_line_gives_a_reading(reference_data):
    for channel in real_lines(reference_data / "icu" / "bad-line"):
        with pytest.raises(NoResult):
            line_readings(channel)


@given(start_s=st.floats(19, 38), steps=st.sampled_from([(92, 100), (85, 95, 105), (108, 98, 104, 98), (88,)]))
def test_a_finger_cuffs_self_calibration_is_cut_out_and_the_rest_is_read(start_s, steps):
    samples, plateaus = CLEAN.copy(), np.repeat(steps, 225)
    first = round(250 * start_s)
    samples[first : first + len(plateaus)] = plateaus + np.random.default_rng(0).normal(0, 0.2, len(plateaus))
    readings = line_readings(Channel("Finger", samples, 250, "mmHg")).readings
    assert 30 in [reading.time_s for reading in readings]
    for reading in readings:
        assert (reading.sbp, reading.dbp, reading.map) == pytest.approx((130, 75, CLEAN.mean()), abs=1.5)


def test_a_wave_whose_two_crests_take_turns_as_the_peak_is_read():
    phase_s, beat = np.arange(5000) / 250 % 0.8, np.arange(5000) // 200
    wave = np.interp(phase_s, [0, 0.06, 0.12, 0.2, 0.28, 0.8], [70, 130, 124, 130, 90, 70])
    wave += 0.5 * np.where(beat % 2, 1, -1) * np.sin(2 * np.pi * phase_s / 0.28) * (phase_s < 0.28)
    (reading,) = line_readings(Channel("ABP", wave, 250, "mmHg")).readings
    assert (reading.sbp, reading.dbp) == pytest.approx((130, 70), abs=2)
