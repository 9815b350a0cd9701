"""The default model: Bayesian regression on arrival time, with errors that are correlated in time.

    BP = level + a × settled arrival + b × (arrival − settled arrival) + drift(t) + the reading's error

The slopes are per ms, so a constant delay cancels. The estimate is the posterior mean (universal kriging).
"""

from collections.abc import Sequence

import numpy as np

from estimation.beats.table import Floats
from estimation.pressure.features import Features
from estimation.pressure.model import CalibrationPoint, Formula, ModelSettings, with_dbp

# Chen's law gives −0.5 mmHg per ms at 250 ms, were all change in arrival time due to pressure. Some is due to ejection
# and vessel tone, and most quick change to the equipment. The SDs leave room both for no slope and for −1.
PRIOR_MMHG_PER_MS = np.array([-0.3, -0.1])
PRIOR_SD_MMHG_PER_MS = np.array([0.4, 0.2])
DBP_SHARE = 0.5  # DBP moves about half as far as SBP
READING_SD_MMHG = 3.0  # between a line's error and a cuff's
# What arrival time does not see, as SD in mmHg and time constant in s: passing swings, and change from day to day.
DRIFTS = ((5.0, 300.0), (8.0, 86_400.0))
LEVEL_SD_MMHG = 1000.0  # the readings alone set the level
MOST_READINGS = 400  # more are averaged with their neighbours, as the cost of the fit is cubic


def fit(points: Sequence[CalibrationPoint], settings: ModelSettings) -> Formula:
    sbp = _Posterior(points, [point.sbp for point in points], share=1.0)
    dbps = [point.dbp for point in points if point.dbp is not None]
    dbp = _Posterior(with_dbp(points), dbps, share=DBP_SHARE) if dbps else None
    return lambda features: (sbp.mean(features), dbp.mean(features) if dbp else None)


class _Posterior:
    """`share` scales the slopes and the errors alike, so it cancels everywhere but in the prior mean."""

    def __init__(self, points: Sequence[CalibrationPoint], mmhg: list[float], *, share: float) -> None:
        rows = np.column_stack([[(point.time_s, *_regressors_ms(point.features)) for point in points], mmhg])
        if len(rows) > MOST_READINGS:
            rows = np.array([group.mean(axis=0) for group in np.array_split(rows, MOST_READINGS)])
        self.time_s, self.centre_ms, level = rows[:, 0], rows[:, 1:3].mean(axis=0), rows[:, 3].mean()
        centred_ms, prior = rows[:, 1:3] - self.centre_ms, share * PRIOR_MMHG_PER_MS
        scaled = centred_ms * PRIOR_SD_MMHG_PER_MS**2
        covariance = LEVEL_SD_MMHG**2 + scaled @ centred_ms.T + _drift_covariance(self.time_s[:, None] - self.time_s)
        covariance += READING_SD_MMHG**2 * np.eye(len(rows))
        self.weights = np.linalg.solve(covariance, rows[:, 3] - level - centred_ms @ prior)
        self.level = level + LEVEL_SD_MMHG**2 * self.weights.sum()
        self.slopes = prior + self.weights @ scaled

    def mean(self, features: Features) -> float:
        time_s = self.time_s[-1] if features.time_s is None else features.time_s
        drift = _drift_covariance(self.time_s - time_s) @ self.weights
        return float(self.level + (_regressors_ms(features) - self.centre_ms) @ self.slopes + drift)


def _regressors_ms(features: Features) -> tuple[float, float]:
    settled_s = features.settled_arrival_s or features.arrival_s
    return 1000 * settled_s, 1000 * (features.arrival_s - settled_s)


def _drift_covariance(apart_s: Floats) -> Floats:
    return np.sum([sd**2 * np.exp(-np.abs(apart_s) / constant_s) for sd, constant_s in DRIFTS], axis=0)
