import json
from dataclasses import replace

import numpy as np
import pytest

from estimation.beats import detect_beats
from estimation.errors import InputError, NoResult
from estimation.formats import Channel
from estimation.stiffness.shape import FEATURES, analyse_shape

ORDERS = np.arange(1, 11)
SIZES = np.array([1, 0.48, 0.27, 0.13, 0.08, 0.05, 0.03, 0.02, 0.012, 0.008])
PHASE = np.arange(20_000) / 20_000


def harmonic_wave(phase):
    return np.sin(2 * np.pi * np.outer(phase, ORDERS) - 0.25 * ORDERS + 0.35) @ SIZES


def humps(*parts):
    """A beat made of bells, each a centre, a width and a height."""
    return lambda phase: sum(
        height * np.exp(-0.5 * ((phase % 1 - centre + lap) / width) ** 2)
        for centre, width, height in parts
        for lap in (-1, 0, 1)
    )


NOTCHED = humps((0.2, 0.055, 1), (0.48, 0.08, 0.4), (0.62, 0.2, 0.1))


def channel(wave, rate_hz=250, heart_hz=1.0, duration_s=20, noise=0.0):
    samples = wave(heart_hz * np.arange(round(duration_s * rate_hz)) / rate_hz)
    return Channel("PPG", samples + np.random.default_rng(1).normal(0, noise, len(samples)), rate_hz)


@pytest.mark.parametrize("rate_hz", [125, 250, 500, 1000])
@pytest.mark.parametrize("per_minute", [40, 72, 130])
def test_a_wave_of_known_harmonics_gives_them_back_with_its_crest_time(rate_hz, per_minute):
    dense = harmonic_wave(PHASE)
    troughs = np.flatnonzero((dense < np.roll(dense, 1)) & (dense < np.roll(dense, -1)))
    crest_share = ((dense.argmax() - troughs) % len(dense)).min() / len(dense)
    shape = analyse_shape(channel(harmonic_wave, rate_hz, per_minute / 60))
    assert shape.harmonics == pytest.approx(SIZES / np.ptp(dense), rel=0.03)
    assert shape.medians["crest_ms"] == pytest.approx(crest_share * 60_000 / per_minute, abs=6)
    assert shape.medians["interval_ms"] == pytest.approx(60_000 / per_minute, abs=1)


def test_the_points_of_a_notched_pulse_are_where_its_formula_puts_them():
    dense = NOTCHED(PHASE)
    slope = np.gradient(dense)
    bend = np.gradient(slope)
    truth = {
        "rise": slope.argmax(),
        "peak": dense.argmax(),
        "fall": slope.argmin(),
        "notch": 5000 + dense[5000:9000].argmin(),
        "diastolic": 8000 + dense[8000:].argmax(),
        "a": bend[:4000].argmax(),
        "b": bend.argmin(),
        "e": 4000 + bend[4000:].argmax(),
    }
    shape = analyse_shape(channel(NOTCHED), height_cm=180)
    for name, at in truth.items():
        assert np.nanmedian(getattr(shape.points, name) % 1) == pytest.approx(PHASE[at], abs=0.005), name
    delay_s = PHASE[truth["diastolic"]] - PHASE[truth["peak"]]
    assert shape.medians["stiffness_index_m_s"] == pytest.approx(1.8 / delay_s, rel=0.02)
    assert shape.medians["b_a"] == pytest.approx(bend.min() / bend[truth["a"]], rel=0.05)
    assert shape.typical.marks["peak"].level == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("noise", [0, 0.02])
def test_a_pulse_without_a_notch_is_said_to_have_none(noise):
    def plain(phase):
        return phase % 1 * (phase % 1) * np.exp(-12 * (phase % 1)) / 0.00376

    shape = analyse_shape(channel(plain, noise=noise), height_cm=170)
    assert shape.typical.marks["notch"].time_ms is None
    assert "notch" in shape.absent["notch_ms"]
    assert shape.medians["stiffness_index_m_s"] is None
    assert {key for key in FEATURES if shape.medians[key] is None} == set(shape.absent)


@pytest.mark.parametrize(("early", "late", "sign"), [(1, 0.7, -1), (0.75, 1, 1)])
def test_augmentation_is_positive_when_the_late_systolic_wave_is_the_higher(early, late, sign):
    wave = humps((0.15, 0.045, early), (0.28, 0.06, late), (0.52, 0.09, 0.35), (0.7, 0.15, 0.1))
    assert 10 < sign * analyse_shape(channel(wave)).medians["augmentation_index"] < 40


def test_polarity_gain_and_offset_change_only_the_amplitude():
    upright, turned = (
        {key: value for key, value in analyse_shape(pulse).medians.items() if value is not None}
        for pulse in (channel(NOTCHED), channel(NOTCHED).adjusted(gain=-50, offset=1e6))
    )
    assert turned == pytest.approx(upright | {"amplitude": 50 * upright["amplitude"]}, rel=1e-3)


def test_no_beat_spans_a_gap_and_none_is_counted_twice_across_blocks():
    pulse = channel(NOTCHED, rate_hz=125, duration_s=700)
    pulse.samples[1300:1700] = np.nan
    shape = analyse_shape(pulse)
    assert np.diff(shape.points.peak).min() > 0.99
    assert 690 <= shape.beats <= 697
    assert np.nanmax(shape.features["interval_ms"]) < 1030


def test_beats_with_a_delay_taken_off_give_the_same_shape():
    pulse = channel(NOTCHED)
    shape = analyse_shape(pulse, detect_beats(pulse=pulse, pulse_delay_s=0.3))
    assert shape.medians == pytest.approx(analyse_shape(pulse).medians)


@pytest.mark.parametrize("seed", range(12))
def test_points_keep_their_order_and_the_summary_is_json_whatever_the_noise(seed):
    random = np.random.default_rng(seed)
    rate_hz, heart_hz = random.choice([50, 128, 1000]), random.uniform(0.7, 2.5)
    pulse = channel(harmonic_wave, rate_hz, heart_hz, random.uniform(4, 12), random.uniform(0, 0.08))
    shape = analyse_shape(replace(pulse, samples=pulse.samples[seed * 3 :]))
    for names in (("foot", "rise", "peak", "fall", "notch", "diastolic"), "abcde"):
        assert not (np.diff([getattr(shape.points, name) for name in names], axis=0) <= 0).any()
    assert json.loads(json.dumps(shape.summary(), allow_nan=False))["beats"] == shape.beats


def test_noise_and_a_height_in_metres_are_refused():
    with pytest.raises(NoResult):
        analyse_shape(channel(np.zeros_like, noise=1))
    with pytest.raises(InputError, match="height"):
        analyse_shape(channel(NOTCHED), height_cm=1.8)
