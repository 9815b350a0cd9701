"""Chen's model, as in Barvík's thesis, chapter 2: BP = BP0 − 2 (T − T0) / (γ T0).

Departures: DBP follows the same form as SBP, and several readings calibrate through their mean.
"""

from collections.abc import Callable, Sequence
from statistics import fmean

from estimation.pressure.model import CalibrationPoint, Formula, ModelSettings, diastolic, systolic


def fit(points: Sequence[CalibrationPoint], settings: ModelSettings) -> Formula:
    sbp = _through(systolic(points), settings)
    dbp = _through(pairs, settings) if (pairs := diastolic(points)) else None
    return lambda features: (sbp(features.arrival_s), dbp(features.arrival_s) if dbp else None)


def _through(pairs: list[tuple[float, float]], settings: ModelSettings) -> Callable[[float], float]:
    t0_s, bp0 = (fmean(column) for column in zip(*pairs, strict=True))
    return lambda arrival_s: bp0 - 2 * (arrival_s - t0_s) / (settings.gamma_per_mmhg * t0_s)
