"""What the methods that time a pulse against the ECG share."""

from datetime import datetime, timedelta

from clinic.jobs.models import State
from clinic.recordings.methods.method import Evidence, Inputs, stamp
from clinic.recordings.models import Analysis, Recording
from estimation.beats import Beats
from estimation.errors import NoResult

WINDOW_S = 20.0  # estimates and references from an arterial line share this grid
NEEDED_CHANNELS = {"ecg": "ECG", "pulse": "pulse"}


def recording_inputs(recording: Recording, evidence: Evidence) -> Inputs:
    return {
        "beats": evidence.beats[recording.pk],
        "started_at": stamp(recording.started_at),
        "duration_s": recording.duration_s,
        "pulse_delay_s": recording.pulse_delay_s,
    }


def moment_at(inputs: Inputs, time_s: float) -> datetime:
    return datetime.fromisoformat(inputs["started_at"]) + timedelta(seconds=time_s)


def midpoint(inputs: Inputs) -> list[datetime]:
    return [moment_at(inputs, inputs["duration_s"] / 2)]


def paired_detection(pk: int) -> Analysis:
    """The beat detection, if it found usable beats in both an ECG and a pulse."""
    detection = Analysis.objects.get(pk=pk)
    if missing := [label for role, label in NEEDED_CHANNELS.items() if role not in detection.inputs["channels"]]:
        raise NoResult(
            f"The recording has no {' or '.join(missing)} channel, and this method needs both an ECG and a pulse. "
            "Change the channels' roles, or upload a recording that has both."
        )
    if detection.state != State.DONE:
        raise NoResult(detection.reason)
    return detection


def paired_beats(pk: int) -> Beats:
    with paired_detection(pk).beats_file.open("rb") as file:
        return Beats.from_bytes(file.read())
