"""Fit a model to a subject's readings, and estimate with it."""

from collections.abc import Sequence
from dataclasses import dataclass

from estimation.errors import InputError, NoResult
from estimation.pressure.features import Features
from estimation.pressure.model import CalibrationPoint, Formula, Model, ModelSettings
from estimation.pressure.models import MODELS
from estimation.pressure.physiology import Pressure, physiological

USUAL_SETTINGS = ModelSettings()


@dataclass(frozen=True, slots=True)
class Calibrated:
    model: Model
    points: tuple[CalibrationPoint, ...]
    formula: Formula

    def estimate(self, features: Features) -> Pressure:
        """Raises NoResult for a pressure outside physiology, which is never clipped."""
        _require_arrival(features)
        return physiological(*self.formula(features), source=f"The {self.model.label} model")


def calibrate(
    model_key: str, points: Sequence[CalibrationPoint], settings: ModelSettings = USUAL_SETTINGS
) -> Calibrated:
    """Fit to all of `points`. Raises NoResult where they are too few or support no fit."""
    if model_key not in MODELS:
        raise InputError(f"There is no pressure model named {model_key!r}. Choose from: {', '.join(MODELS)}.")
    model = MODELS[model_key]
    if len(points) < model.minimum_readings:
        needed = f"{model.minimum_readings} calibration reading{'s' if model.minimum_readings > 1 else ''}"
        raise NoResult(f"The {model.label} model needs at least {needed}, and has {len(points) or 'none'}.")
    for point in points:
        _require_arrival(point.features)
        physiological(point.sbp, point.dbp, source="A calibration reading")
    return Calibrated(model, tuple(points), model.fit(points, settings))


def _require_arrival(features: Features) -> None:
    if not features.arrival_s > 0:
        raise NoResult("There is no arrival time: that takes an R peak and the pulse that follows it.")
