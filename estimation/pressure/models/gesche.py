"""Gesche's model: SBP = F(v) − F(v0) + SBP0. It gives no DBP, and explodes at short arrival times."""

import math
from collections.abc import Sequence

from estimation.pressure.model import CalibrationPoint, Formula, ModelSettings, arrival_s, mean_of, mean_reading


def fit(points: Sequence[CalibrationPoint], settings: ModelSettings) -> Formula:
    height_cm = settings.height_cm
    assert height_cm is not None
    offset = mean_reading(points)[0] - curve_mmhg(height_cm, mean_of(points, arrival_s))
    return lambda features: (curve_mmhg(height_cm, features.arrival_s) + offset, None)


def curve_mmhg(height_cm: float, time_s: float) -> float:
    cm_per_ms = 0.5 * height_cm / (1000 * time_s)
    return 700 * cm_per_ms * math.exp(-cm_per_ms) + 766_000 * cm_per_ms**9
