"""Pressure from blood velocity and diameter (Abolhasani, Mousazadeh and Khoei): P = (1/α) ln(ρ d V² / (t E0)).

The paper puts the speed of the blood where Moens–Korteweg has the speed of the pulse wave, so in consistent units its
formula gives no blood pressure. No constant is tuned to hide that. Departure: its sensitivity drops the 1/α; ours
keeps it.
"""

import math
from dataclasses import astuple, dataclass

from estimation.errors import InputError, NoResult
from estimation.pressure.physiology import Pressure, physiological
from estimation.ultrasound.flow import Flow, require_arterial


@dataclass(frozen=True, slots=True)
class DopplerConstants:
    """The defaults are the paper's."""

    alpha_per_mmhg: float = 0.017
    density_kg_m3: float = 1080.0
    wall_m: float = 0.00046
    modulus_pa: float = 4500.0  # E0, at zero pressure

    def __post_init__(self) -> None:
        if not all(0 < value < math.inf for value in astuple(self)):
            raise InputError("α, blood density, wall thickness and the wall's modulus must each be above zero.")


@dataclass(frozen=True, slots=True)
class DopplerCalibration:
    """A cuff reading in mmHg, and the flows measured with it."""

    systole: Flow
    diastole: Flow | None
    sbp: float
    dbp: float | None


PUBLISHED = DopplerConstants()


def published_pressure(systole: Flow, diastole: Flow | None, constants: DopplerConstants = PUBLISHED) -> Pressure:
    """The formula as printed. Raises NoResult, with the value that it gave, outside physiology."""
    sbp = formula_mmhg(systole, "systolic", constants)
    dbp = formula_mmhg(diastole, "diastolic", constants) if diastole else None
    try:
        return physiological(sbp, dbp, source="The published formula")
    except NoResult as error:
        raise NoResult(
            f"{error} The formula uses the speed of the blood where the physics calls for the speed of the pulse wave, "
            "which is about ten times greater. The calibrated form avoids this by starting from a cuff reading."
        ) from None


def calibrated_pressure(
    systole: Flow, diastole: Flow | None, calibration: DopplerCalibration, constants: DopplerConstants = PUBLISHED
) -> Pressure:
    """P = P0 + (1/α) ln(d V² / (d0 V0²)), for systole and diastole apart. Of the constants only α matters."""
    physiological(calibration.sbp, calibration.dbp, source="The calibration reading")

    def rise_mmhg(now: Flow, then: Flow, moment: str) -> float:
        return formula_mmhg(now, moment, constants) - formula_mmhg(then, f"calibration's {moment}", constants)

    sbp = calibration.sbp + rise_mmhg(systole, calibration.systole, "systolic")
    dbp = None
    if diastole and calibration.diastole and calibration.dbp is not None:
        dbp = calibration.dbp + rise_mmhg(diastole, calibration.diastole, "diastolic")
    return physiological(sbp, dbp, source="The calibrated Doppler formula")


def sensitivity_mmhg(
    *, density_change: float = 0.0, wall_change: float = 0.0, constants: DopplerConstants = PUBLISHED
) -> float:
    """The change in pressure for relative changes in blood density and wall thickness: 0.1 is 10 % more."""
    if not (density_change > -1 and wall_change > -1):
        raise InputError("Blood density and wall thickness cannot fall by 100 % or more.")
    return math.log((1 + density_change) / (1 + wall_change)) / constants.alpha_per_mmhg


def formula_mmhg(flow: Flow, moment: str, constants: DopplerConstants) -> float:
    require_arterial(flow, moment)
    # A sum of logarithms, since the square of a tiny velocity would round to zero.
    wall = math.log(constants.wall_m) + math.log(constants.modulus_pa)
    blood = math.log(constants.density_kg_m3 * flow.diameter_m) + 2 * math.log(flow.velocity_m_s)
    return (blood - wall) / constants.alpha_per_mmhg
