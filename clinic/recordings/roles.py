"""What a channel may be used for, and what keeps a study's reference out of its estimates."""

from collections.abc import Mapping

from clinic.recordings.models import Recording
from clinic.studies.models import ReferenceMethod, Study
from estimation.formats import Role

ROLE_LABELS: dict[str, str] = {
    Role.ECG: "ECG",
    Role.PULSE: "Pulse",
    Role.DISTAL: "Distal pulse",
    Role.IMPEDANCE: "Impedance (dZ/dt or Z)",
    Role.HEART_SOUNDS: "Heart sounds",
    Role.ARTERIAL: "Arterial pressure (reference)",
}


def reads_line(study: Study) -> bool:
    """Whether its references come from a channel of its recordings."""
    return study.reference_method in (ReferenceMethod.ARTERIAL_LINE, ReferenceMethod.FINGER_CUFF)


def barred_roles(recording: Recording, roles: Mapping[str, str]) -> dict[str, str]:
    """Why, for each role that would feed an estimate from the very pressure that it is to be judged against."""
    if not reads_line(recording.study):
        return {}
    return {
        role: f"{name} is an arterial pressure, which is this study's reference, so it cannot feed an estimate."
        for role, name in roles.items()
        if role != Role.ARTERIAL and name in recording.pressure_channels
    }


def feeding_roles(recording: Recording) -> dict[str, str]:
    """The channels that methods may read. The study's reference method may have changed since they were confirmed."""
    barred = barred_roles(recording, recording.roles)
    return {role: name for role, name in recording.roles.items() if role != Role.ARTERIAL and role not in barred}


def doubts_about(recording: Recording, roles: Mapping[str, str]) -> list[str]:
    """Where a channel looks like something other than its role, and nobody has yet vouched for that."""
    vouched = recording.roles if recording.confirmed else {}
    fresh = {role: name for role, name in roles.items() if vouched.get(role) != name}
    return [doubt for role, name in fresh.items() if (doubt := recording.conflicts.get(name, {}).get(role))]
