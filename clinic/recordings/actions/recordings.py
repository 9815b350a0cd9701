from collections.abc import Mapping
from datetime import datetime
from typing import Any, TypedDict, Unpack

from django.core.exceptions import ValidationError
from django.utils import timezone

from clinic.accounts.models import User
from clinic.audit import trail
from clinic.recordings.models import DopplerMeasurement, Recording
from clinic.recordings.roles import barred_roles, doubts_about
from clinic.studies.access import writing
from clinic.studies.actions.records import announce, change
from estimation.formats import Role

ROUNDING_S = 1.0  # start times are typed to the second


class Details(TypedDict, total=False):
    """Fields of a recording that stay as they were unless given."""

    adjustments: dict[str, dict[str, Any]]
    sensor_site: str
    path_length_cm: float | None
    site_distance_cm: float | None
    recalibrate_min: int | None


def confirm_channels(
    *,
    recording: Recording,
    roles: Mapping[str, str],
    by: User,
    started_at: datetime | None = None,
    pulse_delay_s: float | None = None,
    calibration_s: int | None = None,
    reason: str = "",
    acknowledged: bool = False,
    **details: Unpack[Details],
) -> Recording:
    """`roles` maps the values of `Role` to channel names. No `pulse_delay_s` means that it is unknown.

    The start and the calibration stretch stay as they were unless given; a recording with no start takes its
    session's. A channel that looks unlike its role must be `acknowledged`. Any change after the first confirmation
    needs a reason.
    """
    with writing(recording.study, by):
        _refuse_if_void(recording)
        values: dict[str, Any] = {
            "roles": _checked_roles(recording, roles),
            "started_at": started_at or recording.started_at or recording.session.started_at,
            "pulse_delay_s": pulse_delay_s,
            "calibration_s": recording.calibration_s if calibration_s is None else calibration_s,
            **details,
        }
        if doubts := doubts_about(recording, roles):
            if not acknowledged:
                raise ValidationError({"acknowledged": doubts})
            trail.log("acknowledged", recording, study=recording.study, by=by, reason=" ".join(doubts))
        if recording.confirmed:
            change(recording, values, reason=reason, by=by)
        else:
            for name, value in values.items():
                setattr(recording, name, value)
            recording.confirmed = True
            recording.full_clean()
            recording.save()
            trail.log("confirmed", recording, study=recording.study, by=by, new=values, reason=reason)
            announce(recording)
        _refuse_overlap(recording)
        twins = DopplerMeasurement.objects.filter(recording=recording, void_reason="")
        if twin := twins.exclude(taken_at=recording.span[0]).first():
            why = reason or "The start of its recording was confirmed."
            change(twin, {"taken_at": recording.started_at}, reason=why, by=by)
        return recording


def void_recording(*, recording: Recording, reason: str, by: User) -> Recording:
    """Its files stay. Its estimates and references stop counting, and it no longer calibrates anything."""
    with writing(recording.study, by):
        _refuse_if_void(recording)
        return change(recording, {"void_reason": reason}, reason=reason, by=by, verb="voided")


def move_recording(*, recording: Recording, started_at: datetime, reason: str, by: User) -> None:
    with writing(recording.study, by):
        change(recording, {"started_at": started_at}, reason=reason, by=by)
        if recording.confirmed:
            _refuse_overlap(recording)


def _refuse_if_void(recording: Recording) -> None:
    recording.refresh_from_db()
    if recording.void_reason:
        raise ValidationError("This recording is void. Upload it again if it is needed.")


def _checked_roles(recording: Recording, roles: Mapping[str, str]) -> dict[str, str]:
    known, names = [role.value for role in Role], recording.channel_names
    if not roles:
        raise ValidationError("Give at least one channel a role.")
    for role, name in roles.items():
        if role not in known:
            raise ValidationError(f"There is no role named {role!r}. The roles are: {', '.join(known)}.")
        if name not in names:
            raise ValidationError(f"The recording has no channel named {name!r}. It has: {', '.join(names)}.")
    if len(set(roles.values())) < len(roles):
        raise ValidationError("A channel can have only one role: the reference must never feed an estimate.")
    if barred := barred_roles(recording, roles):
        raise ValidationError(list(barred.values()))
    return {Role(role).value: name for role, name in roles.items()}


def _refuse_overlap(recording: Recording) -> None:
    """Readings are paired by time, so two recordings of one moment would be scored against each other's references."""
    start, end = recording.span
    others = Recording.objects.filter(session__subject=recording.session.subject, confirmed=True, void_reason="")
    for other in others.exclude(pk=recording.pk).defer("previews"):
        other_start, other_end = other.span
        shared_s = (min(end, other_end) - max(start, other_start)).total_seconds()
        if shared_s > ROUNDING_S and other.roles.keys() & recording.roles.keys():
            first, last = (timezone.localtime(moment, recording.study.zone) for moment in other.span)
            taken = f"{other.name}, which runs from {first:%H:%M:%S} to {last:%H:%M:%S}"
            raise ValidationError({"started_at": f"This would overlap the subject's recording {taken}."})
