import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimation.errors import InputError, NoResult
from estimation.pressure import MODELS, CalibrationPoint, Features, ModelSettings, Pressure, calibrate


def points(*readings):
    return [CalibrationPoint(0.0, Features(arrival_ms / 1000), *pressures) for arrival_ms, *pressures in readings]


def test_chen_gives_the_value_worked_by_hand():
    # 2 × 20 / (0.017 × 250) = 9.41 mmHg
    pressure = calibrate("chen", points((250, 120, 80))).estimate(Features(0.230))
    assert (pressure.sbp, pressure.dbp, pressure.map) == pytest.approx((129.41, 89.41, 102.745), abs=0.005)


def test_chen_follows_the_setting_of_gamma():
    calibrated = calibrate("chen", points((250, 120, 80)), ModelSettings(gamma_per_mmhg=0.016))
    assert calibrated.estimate(Features(0.230)).sbp == pytest.approx(130)


def test_chen_calibrates_through_the_mean_of_several_readings():
    calibrated = calibrate("chen", points((240, 126, 83), (260, 114, 77)))
    assert calibrated.estimate(Features(0.230)).sbp == pytest.approx(129.41, abs=0.005)


def test_the_linear_model_is_least_squares_for_sbp_and_dbp_apart():
    readings = [(250, 120, 80), (230, 133, 84), (215, 139, 91), (262, 115, 78)]
    arrival_ms, sbp, dbp = np.array(readings).T
    pressure = calibrate("linear", points(*readings)).estimate(Features(0.240))
    assert pressure.sbp == pytest.approx(np.polyval(np.polyfit(arrival_ms, sbp, 1), 240))
    assert pressure.dbp == pytest.approx(np.polyval(np.polyfit(arrival_ms, dbp, 1), 240))


@pytest.mark.parametrize("key", MODELS)
@given(arrival_ms=st.floats(120, 600), sbp=st.floats(90, 200))
def test_every_model_returns_its_calibration_pressure(key, arrival_ms, sbp):
    readings = [(arrival_ms + 15 * step, sbp - 9 * step, 70 - 4 * step) for step in range(MODELS[key].minimum_readings)]
    pressure = calibrate(key, points(*readings)).estimate(Features(arrival_ms / 1000))
    assert (pressure.sbp, pressure.dbp) == pytest.approx((sbp, 70))


@pytest.mark.parametrize("key", MODELS)
def test_readings_without_dbp_give_sbp_alone(key):
    pressure = calibrate(key, points((240, 126), (260, 114))).estimate(Features(0.250))
    assert pressure == Pressure(pytest.approx(120), None, None)


@pytest.mark.parametrize(
    ("key", "readings", "reason"),
    [
        ("chen", [], "at least 1 calibration reading, and has none"),
        ("chen", [(250, 80, 120)], "SBP must be at least 10 above DBP"),
        ("chen", [(math.nan, 120, 80)], "no arrival time"),
        ("linear", [(250, 120, 80)], "at least 2 calibration readings"),
        ("linear", [(250, 120, 80), (249, 122, 81)], "differ by only 1.0 ms"),
        ("linear", [(250, 120, 80), (270, 130, 85)], "does not fall"),
        ("linear", [(250, 120, 80), (246, 160, 85)], "10.0 mmHg for each ms"),
    ],
)
def test_readings_that_support_no_fit_give_the_reason(key, readings, reason):
    with pytest.raises(NoResult, match=reason):
        calibrate(key, points(*readings))


def test_an_estimate_outside_physiology_is_withheld_and_not_clipped():
    with pytest.raises(NoResult, match=r"SBP 2\.4 mmHg, outside"):
        calibrate("chen", points((250, 120, 80))).estimate(Features(0.500))


def test_an_unknown_model_and_an_impossible_gamma_are_refused():
    with pytest.raises(InputError, match="chen, linear"):
        calibrate("cubic", [])
    with pytest.raises(InputError, match="γ"):
        ModelSettings(gamma_per_mmhg=0)
