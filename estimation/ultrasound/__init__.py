"""Blood velocity and artery diameter from ultrasound, and pressure from the two."""

from estimation.ultrasound.doppler_pressure import (
    DopplerCalibration,
    DopplerConstants,
    calibrated_pressure,
    published_pressure,
    sensitivity_mmhg,
)
from estimation.ultrasound.flow import Flow, angle_warning, diameter_m, velocity_m_s

__all__ = [
    "DopplerCalibration",
    "DopplerConstants",
    "Flow",
    "angle_warning",
    "calibrated_pressure",
    "diameter_m",
    "published_pressure",
    "sensitivity_mmhg",
    "velocity_m_s",
]
