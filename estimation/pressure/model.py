"""What a pressure model is given, and what it provides."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean

from estimation.errors import InputError, NoResult
from estimation.pressure.features import Features

SETTING_NAMES = {
    "gamma_per_mmhg": "the wall's stiffening, γ",
    "height_cm": "the subject's height",
    "distance_m": "the distance that the pulse travels to the sensor",
}


@dataclass(frozen=True, slots=True)
class CalibrationPoint:
    """A reference reading in mmHg, and the features of the beats around it."""

    time_s: float
    features: Features
    sbp: float
    dbp: float | None = None


@dataclass(frozen=True, slots=True)
class ModelSettings:
    gamma_per_mmhg: float = 0.017  # γ in E = E0·exp(γP)
    height_cm: float | None = None
    distance_m: float | None = None

    def __post_init__(self) -> None:
        if not 0 < self.gamma_per_mmhg < 1:
            raise InputError(f"γ must be above 0 and below 1 per mmHg, not {self.gamma_per_mmhg:g}. 0.017 is usual.")
        if self.height_cm is not None and not 30 <= self.height_cm <= 280:
            raise InputError(f"The height must be from 30 to 280 cm, not {self.height_cm:g} cm.")
        if self.distance_m is not None and not 0.05 <= self.distance_m <= 2.5:
            raise InputError(f"The distance must be from 5 to 250 cm, not {100 * self.distance_m:g} cm.")


Formula = Callable[[Features], tuple[float, float | None]]
"""SBP and DBP from features, before any check against physiology. Raises NoResult where a feature is lacking."""


@dataclass(frozen=True, slots=True)
class Model:
    label: str
    description: str
    fit: Callable[[Sequence[CalibrationPoint], ModelSettings], Formula]  # raises NoResult where there is no sound fit
    minimum_readings: int = 1
    settings: tuple[str, ...] = ()  # the fields of ModelSettings that it reads, and needs
    refits: bool = False  # on every reading so far; otherwise the latest occasion's readings replace earlier ones


def mean_of(points: Sequence[CalibrationPoint], feature: Callable[[Features], float]) -> float:
    return fmean(feature(point.features) for point in points)


def arrival_s(features: Features) -> float:
    return features.arrival_s


def with_dbp(points: Sequence[CalibrationPoint]) -> list[CalibrationPoint]:
    return [point for point in points if point.dbp is not None]


def mean_reading(points: Sequence[CalibrationPoint]) -> tuple[float, float | None]:
    diastolic = [point.dbp for point in points if point.dbp is not None]
    return fmean(point.sbp for point in points), fmean(diastolic) if diastolic else None


def whole_readings(points: Sequence[CalibrationPoint]) -> tuple[list[CalibrationPoint], float, float]:
    """The readings that have both pressures, and their mean SBP and DBP, for a model built on pulse pressure."""
    whole = with_dbp(points)
    sbp, dbp = mean_reading(whole or points)
    if dbp is None:
        raise NoResult("This model works from pulse pressure, so it needs a calibration reading with a DBP.")
    return whole, sbp, dbp
