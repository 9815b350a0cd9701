"""Huynh's model: BP = DBP0 + ρ (D/T)² ln(1 + K (Zmax0 − Z)).

Blood conducts, so impedance is lowest at systole. Equations 2.21 and 2.22 of Barvík's thesis swap the two extremes.
"""

import math
from collections.abc import Sequence

from estimation.errors import NoResult
from estimation.pressure.features import Features
from estimation.pressure.model import CalibrationPoint, Formula, ModelSettings, arrival_s, mean_of, whole_readings

BLOOD_KG_M3 = 1060.0
PA_PER_MMHG = 133.322
MOST_AREA_RATIO = 10.0  # of systole to diastole; a true artery stays under 1.5


def fit(points: Sequence[CalibrationPoint], settings: ModelSettings) -> Formula:
    distance_m = settings.distance_m
    assert distance_m is not None
    points, sbp0, dbp0 = whole_readings(points)
    highest0 = mean_of(points, lambda features: _extremes_ohm(features)[0])
    lowest0 = mean_of(points, lambda features: _extremes_ohm(features)[1])

    def stiffness_mmhg(time_s: float) -> float:
        return BLOOD_KG_M3 * (distance_m / time_s) ** 2 / PA_PER_MMHG

    t0_s = mean_of(points, arrival_s)
    log_area_ratio = (sbp0 - dbp0) / stiffness_mmhg(t0_s)
    if log_area_ratio > math.log(MOST_AREA_RATIO):
        raise NoResult(
            f"{100 * distance_m:g} cm in {1000 * t0_s:.0f} ms is too slow a pulse for Huynh's model. "
            "Check the distance, and state any delay in the pulse channel."
        )
    k_per_ohm = math.expm1(log_area_ratio) / (highest0 - lowest0)

    def pressure(ohm: float, time_s: float) -> float:
        area_ratio = 1 + k_per_ohm * (highest0 - ohm)
        if area_ratio <= 0:
            raise NoResult("The impedance has drifted too far above its level at calibration for Huynh's model.")
        return dbp0 + stiffness_mmhg(time_s) * math.log(area_ratio)

    def formula(features: Features) -> tuple[float, float]:
        highest, lowest = _extremes_ohm(features)
        return pressure(lowest, features.arrival_s), pressure(highest, features.arrival_s)

    return formula


def _extremes_ohm(features: Features) -> tuple[float, float]:
    highest, lowest = features.highest_ohm, features.lowest_ohm
    if highest is None or lowest is None or highest <= lowest:
        raise NoResult("Huynh's model needs an impedance pulse, in ohms and with its steady level, as the pulse.")
    return highest, lowest
