"""The part of its source that a reading stands for."""

from datetime import datetime

from clinic.recordings.methods import METHODS
from clinic.recordings.methods.timed import WINDOW_S, moment_at, window_moments
from clinic.recordings.models import Analysis, Kind


def window_s(analysis: Analysis, taken_at: datetime) -> tuple[float, float]:
    """For a reading from a recording: its start and end, counted from the recording's start."""
    if analysis.kind != Kind.LINE and METHODS[analysis.method].attempts is not window_moments:
        return 0, analysis.inputs["duration_s"]
    centre_s = (taken_at - moment_at(analysis.inputs, 0)).total_seconds()
    return max(centre_s - WINDOW_S / 2, 0), centre_s + WINDOW_S / 2
