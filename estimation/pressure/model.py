"""What a pressure model is given, and what it provides."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from estimation.errors import InputError
from estimation.pressure.features import Features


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

    def __post_init__(self) -> None:
        if not 0 < self.gamma_per_mmhg < 1:
            raise InputError(f"γ must be above 0 and below 1 per mmHg, not {self.gamma_per_mmhg:g}. 0.017 is usual.")


Formula = Callable[[Features], tuple[float, float | None]]
"""SBP and DBP from features, before any check against physiology."""


@dataclass(frozen=True, slots=True)
class Model:
    label: str
    minimum_readings: int
    fit: Callable[[Sequence[CalibrationPoint], ModelSettings], Formula]  # raises NoResult where there is no sound fit


def systolic(points: Sequence[CalibrationPoint]) -> list[tuple[float, float]]:
    """Each reading's arrival time and SBP."""
    return [(point.features.arrival_s, point.sbp) for point in points]


def diastolic(points: Sequence[CalibrationPoint]) -> list[tuple[float, float]]:
    """The arrival time and DBP of each reading that has one."""
    return [(point.features.arrival_s, point.dbp) for point in points if point.dbp is not None]
