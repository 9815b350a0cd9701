"""Blood pressure from arrival time, calibrated to the subject, and reference pressures from an arterial line."""

from estimation.pressure.calibration import Calibrated, calibrate
from estimation.pressure.features import Features, beat_features, window_features
from estimation.pressure.line import LeftOut, LineReading, LineReadings, line_readings
from estimation.pressure.model import CalibrationPoint, Model, ModelSettings
from estimation.pressure.models import DEFAULT_MODEL, MODELS
from estimation.pressure.physiology import Pressure
from estimation.pressure.sameen import sameen_sbp, sameen_window_sbp

__all__ = [
    "DEFAULT_MODEL",
    "MODELS",
    "Calibrated",
    "CalibrationPoint",
    "Features",
    "LeftOut",
    "LineReading",
    "LineReadings",
    "Model",
    "ModelSettings",
    "Pressure",
    "beat_features",
    "calibrate",
    "line_readings",
    "sameen_sbp",
    "sameen_window_sbp",
    "window_features",
]
