"""Every write to recordings and Doppler measurements. Analyses follow from these by themselves."""

from clinic.recordings.actions.analyses import retry_analysis
from clinic.recordings.actions.doppler import (
    add_doppler_measurement,
    correct_doppler_measurement,
    void_doppler_measurement,
)
from clinic.recordings.actions.exclusions import exclude_stretch, withdraw_exclusion
from clinic.recordings.actions.recordings import confirm_channels, void_recording
from clinic.recordings.actions.upload import upload_recording

__all__ = [
    "add_doppler_measurement",
    "confirm_channels",
    "correct_doppler_measurement",
    "exclude_stretch",
    "retry_analysis",
    "upload_recording",
    "void_doppler_measurement",
    "void_recording",
    "withdraw_exclusion",
]
