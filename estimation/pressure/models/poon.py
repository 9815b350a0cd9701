"""Poon's model (Barvík's thesis, equations 2.18 and 2.19)."""

import math
from collections.abc import Sequence

from estimation.pressure.features import Features
from estimation.pressure.model import CalibrationPoint, Formula, ModelSettings, arrival_s, mean_of, whole_readings
from estimation.pressure.physiology import mean_pressure


def fit(points: Sequence[CalibrationPoint], settings: ModelSettings) -> Formula:
    points, sbp0, dbp0 = whole_readings(points)
    t0_s = mean_of(points, arrival_s)

    def formula(features: Features) -> tuple[float, float]:
        speeding = t0_s / features.arrival_s
        pulse = (sbp0 - dbp0) * speeding**2
        dbp = mean_pressure(sbp0, dbp0) + 2 / settings.gamma_per_mmhg * math.log(speeding) - pulse / 3
        return dbp + pulse, dbp

    return formula
