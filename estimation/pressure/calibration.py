"""Fit a model to a subject's readings, and estimate with it."""

from collections.abc import Sequence
from dataclasses import dataclass

from estimation.errors import InputError, NoResult
from estimation.pressure.features import Features
from estimation.pressure.model import SETTING_NAMES, CalibrationPoint, Formula, Model, ModelSettings, mean_reading
from estimation.pressure.models import MODELS
from estimation.pressure.physiology import Pressure, physiological

USUAL_SETTINGS = ModelSettings()
OCCASION_S = 300.0  # long enough for three cuff readings with a rest between them


@dataclass(frozen=True, slots=True)
class Calibrated:
    """`sbp` and `dbp` are the latest occasion's mean reading, which a device without a sensor would carry forward."""

    model: Model
    points: tuple[CalibrationPoint, ...]  # those that were fitted, in time order
    formula: Formula
    sbp: float
    dbp: float | None
    time_s: float  # of the latest reading; calibration age runs from it

    def estimate(self, features: Features) -> Pressure:
        """Raises NoResult for a feature that is lacking, or a pressure outside physiology, which is never clipped."""
        _require_arrival(features)
        return physiological(*self.formula(features), source=f"The {self.model.label} model")


def calibrate(
    model_key: str, points: Sequence[CalibrationPoint], settings: ModelSettings = USUAL_SETTINGS
) -> Calibrated:
    """Calibrate by the readings so far. Raises NoResult where a setting is lacking or they support no fit."""
    if model_key not in MODELS:
        raise InputError(f"There is no pressure model named {model_key!r}. Choose from: {', '.join(MODELS)}.")
    model = MODELS[model_key]
    for name in model.settings:
        if getattr(settings, name) is None:
            raise NoResult(f"The {model.label} model needs {SETTING_NAMES[name]}, which is not given.")
    if len(points) < model.minimum_readings:
        needed = f"{model.minimum_readings} calibration reading{'s' if model.minimum_readings > 1 else ''}"
        raise NoResult(f"The {model.label} model needs at least {needed}, and has {len(points) or 'none'}.")
    for point in points:
        _require_arrival(point.features)
        physiological(point.sbp, point.dbp, source="A calibration reading")
    ordered = tuple(sorted(points, key=lambda point: point.time_s))
    latest_s = ordered[-1].time_s
    occasion = tuple(point for point in ordered if latest_s - point.time_s <= OCCASION_S)
    fitted = ordered if model.refits else occasion
    return Calibrated(model, fitted, model.fit(fitted, settings), *mean_reading(occasion), latest_s)


def _require_arrival(features: Features) -> None:
    if not features.arrival_s > 0:
        raise NoResult("There is no arrival time: that takes an R peak and the pulse that follows it.")
