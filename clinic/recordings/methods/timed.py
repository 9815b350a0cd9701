"""What the methods that read recordings share."""

import math
from collections.abc import Collection, Mapping
from datetime import datetime, timedelta
from typing import Any

from clinic.jobs.models import State
from clinic.recordings.methods.method import Evidence, Inputs, stamp
from clinic.recordings.models import Analysis, Recording
from clinic.recordings.roles import feeding_roles
from clinic.recordings.storage import channel_inputs
from estimation.beats import Beats
from estimation.errors import NoResult
from estimation.transit import Timing

WINDOW_S = 20.0  # estimates and references from an arterial line share this grid
GRACE_S = 0.005  # for a rate that was worked out from rounded times
SAME_SITE_CM = 5.0  # two tape measurements of one path can differ by this much
TIMED_ROLES = ("ecg", "pulse")
CHANNEL_WORDS = {"ecg": "ECG", "pulse": "pulse", "distal": "distal pulse"}
HOW_TO_ADD_CHANNEL = "Change the channels' roles, or upload a recording that has what it needs."
MEASUREMENTS = {
    "age": "the subject's age. Edit the subject",
    "height_cm": "the subject's height. Edit the subject",
    "path_length_cm": "the path length. Give it for the subject, or with this recording's channels",
    "site_distance_cm": "the distance between the two sites. Give it with this recording's channels",
}


def span_inputs(recording: Recording) -> Inputs:
    return {"started_at": stamp(recording.started_at), "duration_s": recording.duration_s}


def recording_inputs(recording: Recording, evidence: Evidence) -> Inputs:
    """For a method that reads the beats."""
    return span_inputs(recording) | {"beats": evidence.beats[recording.pk], "delays_s": stated_delays_s(recording)}


def signal_inputs(recording: Recording, roles: Collection[str]) -> Inputs:
    """For a method that reads samples: those of the roles that the recording has."""
    return channel_inputs(recording, {role: name for role, name in feeding_roles(recording).items() if role in roles})


def stated_delays_s(recording: Recording) -> dict[str, float | None]:
    return {role: recording.stated_delay_s(role) for role in TIMED_ROLES}


def path_length_cm(recording: Recording, evidence: Evidence) -> float | None:
    return recording.path_length_cm or evidence.subject.path_length_cm


def is_timed(recording: Recording) -> bool:
    return feeding_roles(recording).keys() >= set(TIMED_ROLES)


def moment_at(inputs: Inputs, time_s: float) -> datetime:
    return datetime.fromisoformat(inputs["started_at"]) + timedelta(seconds=time_s)


def midpoint(inputs: Inputs) -> list[datetime]:
    return [moment_at(inputs, inputs["duration_s"] / 2)]


def window_centres_s(inputs: Inputs) -> list[float]:
    return [(number + 0.5) * WINDOW_S for number in range(math.floor((inputs["duration_s"] + GRACE_S) / WINDOW_S))]


def window_moments(inputs: Inputs) -> list[datetime]:
    return [moment_at(inputs, centre_s) for centre_s in window_centres_s(inputs)] or midpoint(inputs)


def require_channels(inputs: Inputs, roles: Collection[str]) -> None:
    if missing := [CHANNEL_WORDS[role] for role in roles if role not in inputs["channels"]]:
        needed = " and the ".join(CHANNEL_WORDS[role] for role in roles)
        raise NoResult(
            f"The recording has no {' or '.join(missing)} channel, and this method needs the {needed}. "
            + HOW_TO_ADD_CHANNEL
        )


def require_measurements(facts: Mapping[str, Any]) -> None:
    if missing := [f"This method needs {MEASUREMENTS[name]}." for name, value in facts.items() if value is None]:
        raise NoResult(" ".join([*missing, "It then runs again by itself."]))


def require_comparable(one: Inputs, other: Inputs) -> None:
    """A delay taken off one recording and left in the other would read as a change in arrival time."""
    for role in TIMED_ROLES:
        delays_s = one["delays_s"][role], other["delays_s"][role]
        if None in delays_s and any(delays_s):
            raise NoResult(
                f"The {CHANNEL_WORDS[role]}'s delay is stated for only one of the two recordings. State it for both."
            )


def paired_detection(pk: int) -> Analysis:
    """The beat detection, if it found usable beats in both an ECG and a pulse."""
    detection = Analysis.objects.get(pk=pk)
    require_channels(detection.inputs, TIMED_ROLES)
    if detection.state != State.DONE:
        raise NoResult(detection.reason)
    return detection


def paired_timing(pk: int) -> Timing:
    return Timing(**paired_detection(pk).timing)


def paired_beats(pk: int) -> Beats:
    with paired_detection(pk).result_file.open("rb") as file:
        return Beats.from_bytes(file.read())
