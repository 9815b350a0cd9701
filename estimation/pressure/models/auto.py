"""A line through the readings whose slope starts from physiology: Bayesian regression with correlated errors."""

from collections.abc import Callable, Sequence

import numpy as np

from estimation.pressure.features import Features
from estimation.pressure.model import CalibrationPoint, Formula, ModelSettings, with_dbp


def fit(points: Sequence[CalibrationPoint], settings: ModelSettings) -> Formula:
    sbp = _line(points, [point.sbp for point in points], 1.0)
    dbps = [point.dbp for point in points if point.dbp is not None]
    dbp = _line(with_dbp(points), dbps, 0.5) if dbps else None
    return lambda features: (sbp(features), dbp(features) if dbp else None)


def _line(points: Sequence[CalibrationPoint], mmhg: list[float], scale: float) -> Callable[[Features], float]:
    time_s = np.array([point.time_s for point in points])
    ms = np.array([1000 * point.features.arrival_s for point in points])
    errors = 36 * np.exp(-np.abs(time_s[:, None] - time_s) / 600) + 9 * np.eye(len(ms))
    design = np.column_stack([np.ones(len(ms)), ms - ms.mean()])
    weighted = np.linalg.solve(errors * scale**2, design).T
    prior = np.diag([0, 1 / (0.5 * scale) ** 2])
    level, slope = np.linalg.solve(weighted @ design + prior, weighted @ mmhg + prior @ [0, -0.4 * scale])
    return lambda features: float(level + slope * (1000 * features.arrival_s - ms.mean()))
