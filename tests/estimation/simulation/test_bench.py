from dataclasses import replace

import numpy as np
import pytest

from estimation.errors import InputError
from estimation.simulation import (
    PRESSURE_SENSOR,
    THESIS_SETTINGS,
    VOLUME_SENSOR,
    Bench,
    StrokeStep,
    Valve,
    run_bench,
)
from estimation.transit import foot_to_foot

BENCH = Bench(1.5, 30, 10, 60)


def beat_means(samples, rate_hz=200):
    return samples.reshape(-1, rate_hz).mean(axis=1)


def test_the_thesis_has_15_tubes_at_6_pump_settings():
    assert len(set(THESIS_SETTINGS)) == 90
    assert len({(bench.wall_mm, bench.shore_a) for bench in THESIS_SETTINGS}) == 15


def test_foot_to_foot_velocity_agrees_with_moens_korteweg_within_5_percent_at_every_setting():
    for seed, bench in enumerate(THESIS_SETTINGS):
        run = run_bench(bench, duration_s=15, seed=seed, noise=0.002)
        found = foot_to_foot(run.recording.channel("Proximal volume"), run.recording.channel("Distal volume"))
        assert 0.3 / found.transit_s == pytest.approx(run.pwv_m_s, rel=0.05), bench


def test_the_true_velocity_goes_with_the_root_of_wall_over_bore():
    assert replace(BENCH, wall_mm=3, bore_mm=5).pwv_m_s == pytest.approx(2 * BENCH.pwv_m_s)


@pytest.mark.parametrize(("before_ml", "after_ml"), [(10, 20), (20, 10)])
@pytest.mark.parametrize(("wall_mm", "shore_a"), [(1, 10), (2, 50)])
def test_the_valve_restores_mean_pressure_after_a_step_in_stroke_volume(wall_mm, shore_a, before_ml, after_ml):
    bench = Bench(wall_mm, shore_a, before_ml, 60, step=StrokeStep(5, after_ml))
    error = beat_means(run_bench(bench, duration_s=120, rate_hz=200).proximal_mmhg) - 100
    assert error[:5] == pytest.approx(0, abs=0.05)
    assert abs(error).max() > 10
    assert error[-10:] == pytest.approx(0, abs=1)


def test_with_the_valve_held_still_twice_the_flow_gives_twice_the_pressure():
    bench = replace(BENCH, step=StrokeStep(0, 20), valve=Valve(100, 0, 0, 0))
    assert beat_means(run_bench(bench, duration_s=150, rate_hz=200).proximal_mmhg)[-1] == pytest.approx(200, abs=0.2)


def test_what_is_pumped_either_leaves_by_the_valve_or_is_stored():
    run = run_bench(replace(BENCH, step=StrokeStep(3, 20)), duration_s=20, seed=3)
    net_ml_s = run.pump_ml_s - run.valve_ml_s
    kept_ml = (np.cumsum(net_ml_s) - net_ml_s / 2) / 1000
    assert np.ptp(run.stored_ml) > 20
    assert np.ptp(kept_ml - run.stored_ml) < 0.02
    assert run.pump_ml_s[-5000:].sum() / 1000 == pytest.approx(5 * 20, abs=0.01)


def test_the_sensors_give_back_pressure_and_distension_by_their_gain_and_offset():
    run = run_bench(BENCH, duration_s=2, noise=0)
    pressure, volume = (
        run.recording.channel(name).adjusted(gain=sensor.gain, offset=sensor.offset).samples
        for name, sensor in (("Distal pressure", PRESSURE_SENSOR), ("Distal volume", VOLUME_SENSOR))
    )
    assert pressure == pytest.approx(run.distal_mmhg)
    # Bramwell–Hill, for the 78.54 ml in a metre of tube.
    assert volume == pytest.approx(78.54 * pressure * 133.322 / (1000 * run.pwv_m_s**2), rel=1e-4)


def test_the_seed_decides_the_run():
    first, again, other = (run_bench(BENCH, duration_s=1, seed=seed).recording.channels[0] for seed in (1, 1, 2))
    assert first.samples.tolist() == again.samples.tolist() != other.samples.tolist()


@pytest.mark.parametrize(
    "fault",
    [{"wall_mm": 0}, {"stroke_ml": np.nan}, {"rate_per_min": 0}, {"step": StrokeStep(-1, 20)}, {"valve": Valve(5)}],
)
def test_an_impossible_bench_is_refused(fault):
    with pytest.raises(InputError):
        run_bench(replace(BENCH, **fault), duration_s=2)
