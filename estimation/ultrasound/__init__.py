"""Blood velocity and artery diameter from ultrasound, and pressure from the two."""

from estimation.ultrasound.cohort import Cohort, Observation, cohort_pressure, fit_cohort
from estimation.ultrasound.doppler_audio import audio_velocities
from estimation.ultrasound.doppler_files import read_doppler
from estimation.ultrasound.doppler_pressure import (
    DopplerCalibration,
    DopplerConstants,
    calibrated_pressure,
    published_pressure,
    sensitivity_mmhg,
)
from estimation.ultrasound.doppler_trace import VELOCITY_UNITS, ChannelNeeded, UnitNeeded, trace_velocities
from estimation.ultrasound.echo_files import read_echoes
from estimation.ultrasound.echoes import Diameters, echo_diameters
from estimation.ultrasound.flow import Flow, angle_warning, diameter_m, velocity_m_s
from estimation.ultrasound.sensitivity import Sensitivity, form_sensitivity
from estimation.ultrasound.velocities import Spectrogram, Velocities

__all__ = [
    "VELOCITY_UNITS",
    "ChannelNeeded",
    "Cohort",
    "Diameters",
    "DopplerCalibration",
    "DopplerConstants",
    "Flow",
    "Observation",
    "Sensitivity",
    "Spectrogram",
    "UnitNeeded",
    "Velocities",
    "angle_warning",
    "audio_velocities",
    "calibrated_pressure",
    "cohort_pressure",
    "diameter_m",
    "echo_diameters",
    "fit_cohort",
    "form_sensitivity",
    "published_pressure",
    "read_doppler",
    "read_echoes",
    "sensitivity_mmhg",
    "trace_velocities",
    "velocity_m_s",
]
