"""BP = A·f(T) + B, and BP = A·T + B·x + C, by least squares for SBP and DBP apart (Barvík's thesis, chapter 2).

The thesis does not define its TDB, which is read as diastolic time, nor say which BP is the previous one. Here it is
the previous calibration reading, so no reference that is scored reaches an estimate.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from estimation.beats.table import Floats
from estimation.errors import NoResult
from estimation.pressure.features import Features
from estimation.pressure.model import CalibrationPoint, Formula, ModelSettings, with_dbp

LEAST_SPREAD_S = 0.002  # below this, the error of timing decides the slope
STEEPEST_MMHG_PER_MS = 5.0  # twice what γ = 0.017 gives at a transit time as short as 50 ms
MOST_CORRELATION = 0.995  # beyond this, two regressors inflate each other's error tenfold
ADVICE = "Add readings over a wider range of pressure, or use the automatic model."


@dataclass(frozen=True, slots=True)
class Covariate:
    name: str
    unit: str
    least_spread: float
    read: Callable[[Features], float | None] | None  # None for the previous reading, which the beats do not hold

    def of(self, features: Features, previous_mmhg: float) -> float:
        value = self.read(features) if self.read else previous_mmhg
        if value is None:
            raise NoResult(f"This model needs the {self.name}, which most of these beats do not give.")
        return value


HEART_RATE = Covariate("heart rate", "beats a minute", 1.0, lambda features: features.heart_rate)
DIASTOLIC_TIME = Covariate("diastolic time", "s", 0.005, lambda features: features.diastole_s)
PREVIOUS_BP = Covariate("previous pressure", "mmHg", 1.0, None)


@dataclass(frozen=True, slots=True)
class Regression:
    transform: Callable[[float], float] = float
    covariate: Covariate | None = None

    def fit(self, points: Sequence[CalibrationPoint], settings: ModelSettings) -> Formula:
        sbp = self._fit_one(points, [point.sbp for point in points], "SBP")
        dbps = [point.dbp for point in points if point.dbp is not None]
        dbp = self._fit_one(with_dbp(points), dbps, "DBP") if len(dbps) >= (3 if self.covariate else 2) else None
        return lambda features: (sbp(features), dbp(features) if dbp else None)

    def _row(self, features: Features, previous_mmhg: float) -> list[float]:
        extra = [self.covariate.of(features, previous_mmhg)] if self.covariate else []
        return [self.transform(features.arrival_s), *extra]

    def _fit_one(self, points: Sequence[CalibrationPoint], mmhg: list[float], name: str) -> Callable[[Features], float]:
        arrivals_s = [point.features.arrival_s for point in points]
        shortest_s, longest_s = min(arrivals_s), max(arrivals_s)
        if longest_s - shortest_s < LEAST_SPREAD_S:
            raise NoResult(
                f"The arrival times at the {name} calibration readings differ by only "
                f"{1000 * (longest_s - shortest_s):.1f} ms, and a fit needs {1000 * LEAST_SPREAD_S:g} ms. {ADVICE}"
            )
        previous = mmhg[:1] + mmhg[:-1]  # the first reading stands as its own previous one
        rows = np.array([self._row(point.features, before) for point, before in zip(points, previous, strict=True)])
        if self.covariate:
            _require_independent(rows, self.covariate)
        centre, mean_mmhg = rows.mean(axis=0), float(np.mean(mmhg))
        slopes = np.linalg.lstsq(rows - centre, np.array(mmhg) - mean_mmhg)[0]
        change_mmhg = slopes[0] * (self.transform(longest_s) - self.transform(shortest_s))
        _require_credible(change_mmhg / (1000 * (longest_s - shortest_s)), name)
        return lambda features: mean_mmhg + float((self._row(features, mmhg[-1]) - centre) @ slopes)


def _require_independent(rows: Floats, covariate: Covariate) -> None:
    if np.ptp(rows[:, 1]) < covariate.least_spread:
        raise NoResult(
            f"The {covariate.name} varies by less than {covariate.least_spread:g} {covariate.unit} over the "
            f"calibration readings, so its effect cannot be fitted. {ADVICE}"
        )
    if abs(np.corrcoef(rows[:, 0], rows[:, 1])[0, 1]) > MOST_CORRELATION:
        raise NoResult(
            f"In the calibration readings the {covariate.name} moves in step with arrival time, so their effects "
            f"cannot be told apart. {ADVICE}"
        )


def _require_credible(mmhg_per_ms: float, name: str) -> None:
    # DBP has no test of sign: in exercise it can truly fall while arrival time shortens.
    if name == "SBP" and mmhg_per_ms >= 0:
        raise NoResult(
            "In the calibration readings SBP does not fall as arrival time lengthens, which it does in an artery. "
            + ADVICE
        )
    if abs(mmhg_per_ms) > STEEPEST_MMHG_PER_MS:
        raise NoResult(
            f"The calibration readings make {name} change by {abs(mmhg_per_ms):.1f} mmHg for each ms of arrival time; "
            f"more than {STEEPEST_MMHG_PER_MS:g} is not credible. {ADVICE}"
        )
