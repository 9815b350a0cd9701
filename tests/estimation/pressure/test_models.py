import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimation.errors import InputError, NoResult
from estimation.pressure import MODELS, CalibrationPoint, Features, ModelSettings, Pressure, calibrate
from estimation.pressure.models.gesche import curve_mmhg

# Říha, Chmelař and Číž: each person's SBP, then 1/T1 and 1/T2 per second with their correlations.
RIHA_TABLE_1 = [
    (
        [139.5, 141.4, 141.7, 164.3, 169.5],
        [([3.094, 3.149, 3.210, 3.420, 3.467], 0.980), ([3.378, 3.463, 3.463, 3.723, 3.816], 0.991)],
    ),
    ([139.5, 147.7, 162.5, 180.0], [([2.931, 3.159, 3.138, 3.121], 0.555), ([3.482, 3.695, 3.876, 4.322], 0.990)]),
    (
        [123.5, 128.8, 132.0, 135.0, 135.8],
        [([2.902, 2.881, 3.002, 3.024, 3.065], 0.879), ([3.035, 3.166, 3.270, 3.321, 3.327], 0.994)],
    ),
]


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


SETTINGS = ModelSettings(height_cm=175, distance_m=0.8)
ONE_READING = [key for key, model in MODELS.items() if model.minimum_readings == 1]


def rich(arrival_s, ratio=1.05, ohms=(50.0, 49.9)):
    return Features(arrival_s, intensity_ratio=ratio, highest_ohm=ohms[0], lowest_ohm=ohms[1])


@pytest.mark.parametrize(
    ("key", "sbp", "dbp"), [("poon", 134.65, 87.39), ("ding2016", 128.03, 80.77), ("ding2017", 125.44, 78.63)]
)
def test_the_pulse_pressure_models_give_the_values_worked_by_hand(key, sbp, dbp):
    pressure = calibrate(key, [CalibrationPoint(0, rich(0.25), 120, 80)]).estimate(rich(0.23, ratio=1.04))
    assert (pressure.sbp, pressure.dbp) == pytest.approx((sbp, dbp), abs=0.005)


def test_gesche_gives_the_value_worked_by_hand_and_is_withheld_where_it_explodes():
    calibrated = calibrate("gesche", points((300, 120, 80)), SETTINGS)
    assert calibrated.estimate(Features(0.28)) == Pressure(pytest.approx(137.60, abs=0.005))
    assert curve_mmhg(175, 0.2) == pytest.approx(648, abs=0.5)
    with pytest.raises(NoResult, match="outside the physiological range"):
        calibrated.estimate(Features(0.2))


def test_huynh_gives_the_value_worked_by_hand_and_refuses_a_drift_beyond_its_logarithm():
    # ρv² is 81.415 mmHg at 250 ms and 96.190 at 230; K = (exp(40 / 81.415) − 1) / 0.1 = 6.3446 per ohm.
    calibrated = calibrate("huynh", [CalibrationPoint(0, rich(0.25), 120, 80)], SETTINGS)
    pressure = calibrated.estimate(rich(0.23, ohms=(49.99, 49.88)))
    expected = (80 + 96.190 * math.log(1 + 6.3446 * 0.12), 80 + 96.190 * math.log(1 + 6.3446 * 0.01))
    assert (pressure.sbp, pressure.dbp) == pytest.approx(expected, abs=0.01)
    with pytest.raises(NoResult, match="drifted"):
        calibrated.estimate(rich(0.25, ohms=(51, 50.9)))


@pytest.mark.parametrize("key", ONE_READING)
@given(arrival_ms=st.floats(150, 300), sbp=st.floats(90, 180))
def test_a_model_of_one_reading_returns_it(key, arrival_ms, sbp):
    features = rich(arrival_ms / 1000)
    pressure = calibrate(key, [CalibrationPoint(0, features, sbp, 70)], SETTINGS).estimate(features)
    assert (pressure.sbp, pressure.dbp) == pytest.approx((sbp, None if key == "gesche" else 70))


@pytest.mark.parametrize(
    ("key", "law"),
    [
        ("logarithmic", lambda features: 10 - 80 * math.log(features.arrival_s)),
        ("inverse", lambda features: 20 + 25 / features.arrival_s),
        ("inverse-square", lambda features: 60 + 4 / features.arrival_s**2),
        ("heart-rate", lambda features: 200 - 500 * features.arrival_s + 0.6 * features.heart_rate),
        ("diastolic-time", lambda features: 270 - 500 * features.arrival_s - 40 * features.diastole_s),
    ],
)
def test_a_fitted_model_recovers_its_own_law(key, law):
    *known, new = (
        Features(arrival_s, heart_rate, diastole_s=diastole_s)
        for arrival_s, heart_rate, diastole_s in [(0.25, 60, 0.6), (0.23, 80, 0.4), (0.22, 65, 0.55), (0.2, 90, 0.3)]
    )
    readings = [CalibrationPoint(600 * step, each, law(each), law(each) / 2) for step, each in enumerate(known)]
    pressure = calibrate(key, readings).estimate(new)
    assert (pressure.sbp, pressure.dbp) == pytest.approx((law(new), law(new) / 2))


def test_the_previous_pressure_is_the_last_calibration_reading_whatever_is_estimated_between():
    # BP = 185 − 0.5 T + 0.5 × the reading before
    calibrated = calibrate("previous-bp", points((250, 120), (230, 130), (240, 130), (220, 140)))
    assert [calibrated.estimate(Features(each)).sbp for each in (0.23, 0.2, 0.23)] == pytest.approx([140, 155, 140])


def test_the_inverse_model_gives_the_correlations_of_rihas_table():
    for sbp, speeds_and_correlations in RIHA_TABLE_1:
        for per_s, correlation in speeds_and_correlations:
            calibrated = calibrate("inverse", points(*zip(1000 / np.array(per_s), sbp, strict=True)))
            fitted = [calibrated.estimate(Features(1 / each)).sbp for each in per_s]
            assert np.std(fitted) / np.std(sbp) == pytest.approx(correlation, abs=0.0006)


@pytest.mark.parametrize("key", ["auto", "linear", "chen"])
def test_readings_without_dbp_give_sbp_alone(key):
    pressure = calibrate(key, points((240, 126), (260, 114))).estimate(Features(0.250))
    assert pressure == Pressure(pytest.approx(120), None, None)


@pytest.mark.parametrize(("key", "fitted"), [("chen", 2), ("linear", 3), ("auto", 3)])
def test_the_latest_occasion_is_the_baseline_and_replaces_earlier_ones_unless_the_model_refits(key, fitted):
    readings = [(7260, 0.23, 144, 92), (0, 0.26, 110, 70), (7200, 0.23, 140, 88)]
    calibrated = calibrate(key, [CalibrationPoint(at, Features(arrival), *bp) for at, arrival, *bp in readings])
    assert (calibrated.sbp, calibrated.dbp, calibrated.time_s, len(calibrated.points)) == (142, 90, 7260, fitted)
    assert calibrated.estimate(Features(0.23)).sbp == pytest.approx(142, abs=2)


def test_a_covariate_that_is_steady_or_in_step_with_arrival_time_is_refused():
    for rates, reason in [((70, 70, 70), "varies by less than 1"), ((60, 70, 80), "cannot be told apart")]:
        readings = [
            CalibrationPoint(0, Features(0.25 - step / 100, rate), 120 + 5 * step) for step, rate in enumerate(rates)
        ]
        with pytest.raises(NoResult, match=reason):
            calibrate("heart-rate", readings)


@pytest.mark.parametrize(
    ("key", "readings", "reason"),
    [
        ("chen", [], "at least 1 calibration reading, and has none"),
        ("chen", [(250, 80, 120)], "SBP must be at least 10 above DBP"),
        ("chen", [(math.nan, 120, 80)], "no arrival time"),
        ("poon", [(250, 120)], "reading with a DBP"),
        ("ding2016", [(250, 120, 80)], "steady .DC. level"),
        ("gesche", [(250, 120, 80)], "needs the subject's height"),
        ("huynh", [(250, 120, 80)], "needs the distance"),
        ("heart-rate", [(250, 120), (240, 125)], "at least 3"),
        ("diastolic-time", [(250, 120), (240, 125), (230, 131)], "needs the diastolic time"),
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
    with pytest.raises(InputError, match="auto, linear"):
        calibrate("cubic", [])
    with pytest.raises(InputError, match="γ"):
        ModelSettings(gamma_per_mmhg=0)
