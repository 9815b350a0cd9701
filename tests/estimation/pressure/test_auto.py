import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimation.pressure import CalibrationPoint, Features, calibrate


def slope_mmhg_per_ms(time_s, arrival_ms, sbp):
    rows = zip(time_s, arrival_ms, sbp, strict=True)
    calibrated = calibrate("auto", [CalibrationPoint(at, Features(ms / 1000), mmhg) for at, ms, mmhg in rows])
    shorter, longer = (calibrated.estimate(Features(np.mean(arrival_ms) / 1000 + step)).sbp for step in (0, 0.001))
    return longer - shorter


def test_one_reading_leaves_the_prior_slope_with_half_of_it_for_dbp():
    pressure = calibrate("auto", [CalibrationPoint(0, Features(0.25), 120, 80)]).estimate(Features(0.23, time_s=900))
    assert (pressure.sbp, pressure.dbp) == pytest.approx((126, 83))


def test_two_readings_give_the_slope_of_the_conjugate_normal_formula():
    error_variance = 2 * (3**2 + 5**2 * (1 - np.exp(-600 / 300)) + 8**2 * (1 - np.exp(-600 / 86_400)))
    expected = (-0.3 / 0.4**2 + 30 * -24 / error_variance) / (1 / 0.4**2 + 30**2 / error_variance)
    assert slope_mmhg_per_ms([0, 600], [220, 250], [144, 120]) == pytest.approx(expected, abs=1e-4)


def test_readings_at_nearly_one_arrival_time_barely_move_the_slope():
    assert slope_mmhg_per_ms([0, 60], [250, 250.5], [118, 126]) == pytest.approx(-0.3, abs=0.03)


@pytest.mark.parametrize("count", [40, 1000])
def test_many_readings_over_a_wide_range_find_the_true_slope(count):
    time_s = 120.0 * np.arange(count)
    arrival_ms = 250 + 30 * np.sin(time_s / 500)
    sbp = 130 - 0.9 * (arrival_ms - 250) + np.random.default_rng(1).normal(0, 3, count)
    assert slope_mmhg_per_ms(time_s, arrival_ms, sbp) == pytest.approx(-0.9, abs=0.1)


@given(delay_s=st.floats(0, 1), clock_s=st.floats(-1e6, 1e6))
def test_neither_a_constant_delay_nor_the_clock_changes_an_estimate(delay_s, clock_s):
    def estimate(delay_s, clock_s):
        readings = [(0, 0.25, 120), (100, 0.23, 133), (400, 0.24, 122)]
        points = [CalibrationPoint(clock_s + at, Features(each + delay_s), sbp) for at, each, sbp in readings]
        return calibrate("auto", points).estimate(Features(0.22 + delay_s, time_s=clock_s + 500)).sbp

    assert estimate(delay_s, clock_s) == pytest.approx(estimate(0, 0), abs=1e-3)
