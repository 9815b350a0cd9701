"""Expected values are worked by hand from the formulae of Abolhasani, Mousazadeh and Khoei."""

import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimation.errors import InputError, NoResult
from estimation.ultrasound import (
    DopplerCalibration,
    DopplerConstants,
    Flow,
    angle_warning,
    calibrated_pressure,
    diameter_m,
    published_pressure,
    sensitivity_mmhg,
    velocity_m_s,
)

CALIBRATION = DopplerCalibration(Flow(0.80, 0.0040), Flow(0.20, 0.0038), 120, 80)


def test_a_shift_gives_velocity_and_an_echo_time_gives_diameter():
    assert velocity_m_s(2405, carrier_hz=4.63e6, angle_deg=60) == pytest.approx(0.80, abs=0.0005)
    assert diameter_m(5.2e-6) == pytest.approx(0.0040, abs=0.00001)


@pytest.mark.parametrize(
    ("angle_deg", "error"),
    [(90, NoResult), (85, NoResult), (-1, InputError), (120, InputError), (math.nan, InputError)],
)
def test_an_unusable_angle_gives_no_velocity(angle_deg, error):
    with pytest.raises(error):
        velocity_m_s(2405, carrier_hz=4.63e6, angle_deg=angle_deg)


def test_only_an_angle_above_60_degrees_draws_a_warning():
    assert angle_warning(60) == ""
    assert "about 5 %" in angle_warning(70)


@pytest.mark.parametrize(("flow", "mmhg"), [(Flow(0.30, 0.0016), -152), (Flow(0.50, 0.0034), -48)])
def test_the_published_formula_gives_no_pressure_over_the_papers_own_ranges(flow, mmhg):
    with pytest.raises(NoResult, match="speed of the pulse wave") as refusal:
        published_pressure(flow, None)
    assert float(re.search(r"SBP (\S+) mmHg", str(refusal.value))[1]) == pytest.approx(mmhg, abs=0.5)


def test_the_published_formula_follows_edited_constants():
    # ρ d V² / (t E0) is 1000 × 0.004 × 1 / (0.0005 × 1000) = 8 in systole, and 3.92 in diastole.
    constants = DopplerConstants(density_kg_m3=1000, wall_m=0.0005, modulus_pa=1000)
    pressure = published_pressure(Flow(1, 0.004), Flow(0.7, 0.004), constants)
    assert (pressure.sbp, pressure.dbp) == pytest.approx((122.32, 80.36), abs=0.005)


def test_the_calibrated_formula_moves_systole_and_diastole_apart():
    pressure = calibrated_pressure(Flow(0.88, 0.0041), CALIBRATION.diastole, CALIBRATION)
    assert (pressure.sbp, pressure.dbp, pressure.map) == pytest.approx((132.67, 80, 97.555), abs=0.005)


def test_without_a_diastolic_flow_there_is_sbp_alone():
    pressure = calibrated_pressure(CALIBRATION.systole, None, CALIBRATION)
    assert (pressure.sbp, pressure.dbp, pressure.map) == (120, None, None)


@given(st.floats(0.0001, 0.002), st.floats(100, 1e6))
def test_wall_and_modulus_cancel_in_the_calibrated_formula(wall_m, modulus_pa):
    constants = DopplerConstants(wall_m=wall_m, modulus_pa=modulus_pa)
    assert calibrated_pressure(Flow(0.88, 0.0041), None, CALIBRATION, constants).sbp == pytest.approx(132.67, abs=0.005)


@given(st.floats(), st.floats())
def test_any_flow_gives_a_physiological_pressure_or_a_reason(velocity, diameter):
    try:
        sbp = calibrated_pressure(Flow(velocity, diameter), None, CALIBRATION).sbp
    except NoResult:
        return
    assert 40 <= sbp <= 300


@pytest.mark.parametrize(
    ("diastole", "reason"),
    [(Flow(0, 0.004), "forward flow"), (Flow(0.2, 3.8), "Check its unit"), (Flow(0.05, 0.0038), "DBP -83.1")],
)
def test_an_unusable_diastole_gives_the_reason(diastole, reason):
    with pytest.raises(NoResult, match=reason):
        calibrated_pressure(CALIBRATION.systole, diastole, CALIBRATION)


def test_sensitivity_keeps_the_factor_that_the_paper_drops():
    assert sensitivity_mmhg(wall_change=0.1) == pytest.approx(-5.6, abs=0.01)
    assert sensitivity_mmhg(wall_change=0.1, density_change=0.1) == 0


def test_a_constant_of_zero_is_refused():
    with pytest.raises(InputError, match="above zero"):
        DopplerConstants(wall_m=0)
