"""The writes of a guided session."""

from datetime import datetime
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone

from clinic.accounts.models import User
from clinic.audit import trail
from clinic.guided.models import Guide, Mode, SealedEntry, Seat
from clinic.guided.sequence import Standing, Step, disagree, standing_of
from clinic.studies.access import Right, rights_of, writing
from clinic.studies.actions.readings import check_day
from clinic.studies.actions.records import add, require_reason
from clinic.studies.models import CuffReference, Device, DeviceEstimate, Session, Subject
from validation.matching import OBSERVER_LIMIT_MMHG

DISAGREED = f"The observers differ by more than {OBSERVER_LIMIT_MMHG} mmHg"
ALONE = "Only one observer's value was entered"


class MovedOn(Exception):
    """The reading that a form was drawn for is no longer the one that is due."""


def begin(
    *,
    session: Session,
    device: Device,
    mode: str,
    by: User,
    first_observer: User | None = None,
    second_observer: User | None = None,
) -> Guide:
    """Begin, or take up again a guided session that has ended."""
    study = session.study
    with writing(study, by):
        if Guide.objects.filter(session=session, ended_at=None).exists():
            raise MovedOn
        _check_session(session, mode)
        if device.study_id != study.pk or device.method:
            raise ValidationError({"device": "Readings can be entered only for this study's hardware."})
        if mode != Mode.BLINDED:
            first_observer = second_observer = None
        elif first_observer == second_observer or not all(
            user and Right.ENTER in rights_of(user, study) for user in (first_observer, second_observer)
        ):
            raise ValidationError({"second_observer": "The observers must be two different coordinators."})
        chosen = {"device": device, "mode": mode, "first_observer": first_observer, "second_observer": second_observer}
        opened = {"begun_at": timezone.now(), "ended_at": None, "end_reason": ""}
        guide, _ = Guide.objects.update_or_create(session=session, defaults=chosen | opened)
        trail.log("began", guide, study=study, by=by, new={name: str(each) for name, each in chosen.items() if each})
        return guide


def enter(*, guide: Guide, turn: str, by: User, taken_at: datetime | None = None, **values: Any) -> Guide:
    """Take the values of the step that is due. A blinded observer gives `sbp` and `dbp`."""
    with writing(guide.study, by):
        guide.refresh_from_db()
        standing = standing_of(guide)
        if guide.ended_at or standing.next is None or turn != standing.turn:
            raise MovedOn
        step, taken_at = standing.next, _checked_time(guide, standing, taken_at)
        if not step.is_reference:
            _enter_device(guide, standing, step, SealedEntry(values=values, taken_at=taken_at, entered_by=by))
        elif guide.mode == Mode.BLINDED:
            _enter_observer(guide, standing, step, SealedEntry(values=values, taken_at=taken_at, entered_by=by))
        else:
            _add_reference(CuffReference(session=guide.session, step=step.code, taken_at=taken_at, **values), by)
        if standing_of(guide).next is None:
            _close(guide, "", by)
        return guide


def end(*, guide: Guide, by: User, reason: str = "") -> Guide:
    with writing(guide.study, by):
        guide.refresh_from_db()
        if guide.ended_at:
            raise ValidationError("This guided session has ended already.")
        if standing_of(guide).next:
            require_reason(reason)
        _close(guide, reason, by)
        return guide


def _check_session(session: Session, mode: str) -> None:
    if session.subject.status == Subject.Status.WITHDRAWN:
        raise ValidationError(f"Subject {session.subject} has withdrawn from the study.")
    if session.started_at is None:
        raise ValidationError("This session has no date. Correct the session to give it one.")
    if mode != Mode.PAPER and abs(timezone.now() - session.started_at).days:
        raise ValidationError({"mode": "This is not today's session. Enter it from paper, or open a new one."})


def _checked_time(guide: Guide, standing: Standing, typed: datetime | None) -> datetime:
    if guide.mode != Mode.PAPER:
        typed = timezone.now().replace(microsecond=0)
    elif typed is None:
        raise ValidationError({"taken_at": "Give the time of the reading."})
    elif standing.last_at and typed < standing.last_at:
        last = timezone.localtime(standing.last_at, guide.study.zone)
        raise ValidationError({"taken_at": f"This is before the last reading, at {last:%H:%M:%S}."})
    check_day(guide.session, typed)
    return typed


def _enter_device(guide: Guide, standing: Standing, step: Step, entry: SealedEntry) -> None:
    entry.guide, entry.seat, entry.step = guide, Seat.DEVICE, step.code
    # Outside a sequence the reference is named, since the rest between the two may outlast the pairing window.
    entry.reference = None if step.code else standing.last_reference
    if guide.mode == Mode.BLINDED:
        _reading(entry).full_clean()
        _seal(entry, standing, step)
    else:
        add(_reading(entry), by=entry.entered_by)


def _enter_observer(guide: Guide, standing: Standing, step: Step, entry: SealedEntry) -> None:
    seat = guide.seat_of(entry.entered_by)
    if seat is None:
        raise PermissionDenied
    if seat in standing.seats_in:
        raise MovedOn
    entry.guide, entry.seat, entry.step = guide, seat, step.code
    _reference([entry]).full_clean()
    _seal(entry, standing, step)
    both = guide.sealed.filter(turn=standing.turn)
    if len(both) == 2:
        reference = _add_reference(_reference(list(both)), entry.entered_by)
        both.delete()
        if not reference.void_reason:
            _unseal(guide)


def _seal(entry: SealedEntry, standing: Standing, step: Step) -> None:
    entry.turn = standing.turn
    entry.save()
    told = {"reading": step.label, "value_of": entry.get_seat_display()}
    trail.log("sealed", entry.guide, study=entry.guide.study, by=entry.entered_by, new=told)


def _unseal(guide: Guide) -> None:
    for entry in guide.sealed.all():
        if entry.seat == Seat.DEVICE:
            add(_reading(entry), by=entry.entered_by)
        else:
            reference = _reference([entry])
            reference.void_reason = ALONE
            add(reference, by=entry.entered_by)
        entry.delete()


def _close(guide: Guide, reason: str, by: User) -> None:
    _unseal(guide)
    guide.ended_at, guide.end_reason = timezone.now(), reason
    guide.save(update_fields=["ended_at", "end_reason"])
    trail.log("ended", guide, study=guide.study, by=by, reason=reason)


def _add_reference(reference: CuffReference, by: User) -> CuffReference:
    reference.void_reason = DISAGREED if disagree(reference) else ""
    return add(reference, by=by)


def _reference(entries: list[SealedEntry]) -> CuffReference:
    heard = {f"{entry.seat}_{name}": value for entry in entries for name, value in entry.values.items()}
    first = entries[0]
    return CuffReference(session=first.guide.session, step=first.step, taken_at=first.taken_at, **heard)


def _reading(entry: SealedEntry) -> DeviceEstimate:
    place = {"step": entry.step, "reference": entry.reference, "taken_at": entry.taken_at}
    return DeviceEstimate(session=entry.guide.session, device=entry.guide.device, **place, **entry.values)
