from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone

from clinic.accounts.models import User
from clinic.studies.access import writing
from clinic.studies.actions.records import add, change
from clinic.studies.models import CuffReference, Device, DeviceEstimate, Session
from clinic.studies.versions import require_version

EARLIEST, LATEST = timedelta(days=1), timedelta(days=7)  # before and after a session's start


def add_reference(*, session: Session, by: User, **values: Any) -> CuffReference:
    with writing(session.study, by):
        _check_time(session.references.all(), session, values)
        return add(CuffReference(session=session, **values), by=by)


def correct_reference(
    *, reference: CuffReference, reason: str, by: User, version: int | None = None, **values: Any
) -> CuffReference:
    with writing(reference.study, by):
        _refuse_if_void(reference)
        require_version(reference, version)
        if reference.analysis_id and set(values) != {"use"}:
            raise ValidationError("This reference was read from a recording. Only its use can be changed.")
        if values.get("taken_at") != reference.taken_at:
            _check_time(reference.session.references.all(), reference.session, values)
        return change(reference, values, reason=reason, by=by)


def void_reference(*, reference: CuffReference, reason: str, by: User, version: int | None = None) -> CuffReference:
    with writing(reference.study, by):
        _refuse_if_void(reference)
        require_version(reference, version)
        return change(reference, {"void_reason": reason}, reason=reason, by=by, verb="voided")


def add_device_reading(*, session: Session, device: Device, by: User, **values: Any) -> DeviceEstimate:
    with writing(session.study, by):
        if device.study_id != session.study.pk or device.method:
            raise ValidationError({"device": "Readings can be entered only for this study's hardware."})
        _check_time(session.estimates.filter(device=device), session, values)
        return add(DeviceEstimate(session=session, device=device, **values), by=by)


def correct_device_reading(
    *, reading: DeviceEstimate, reason: str, by: User, version: int | None = None, **values: Any
) -> DeviceEstimate:
    with writing(reading.study, by):
        _refuse_if_void(reading)
        require_version(reading, version)
        _refuse_if_computed(reading)
        if values.get("taken_at") != reading.taken_at:
            _check_time(reading.session.estimates.filter(device=reading.device), reading.session, values)
        return change(reading, values, reason=reason, by=by)


def void_device_reading(
    *, reading: DeviceEstimate, reason: str, by: User, version: int | None = None
) -> DeviceEstimate:
    with writing(reading.study, by):
        _refuse_if_void(reading)
        require_version(reading, version)
        _refuse_if_computed(reading)
        return change(reading, {"void_reason": reason}, reason=reason, by=by, verb="voided")


def check_day(session: Session, taken_at: datetime) -> None:
    if session.started_at and not -EARLIEST <= taken_at - session.started_at <= LATEST:
        day = timezone.localtime(session.started_at, session.study.zone)
        raise ValidationError({"taken_at": f"The session began on {day:%d %B %Y}. Check the date, or open a new one."})


def _check_time(others: QuerySet, session: Session, values: Mapping[str, Any]) -> None:
    """A slip in the date would never pair, and a reading entered twice would be scored twice."""
    if (taken_at := values.get("taken_at")) is None:
        return
    check_day(session, taken_at)
    if others.filter(taken_at=taken_at, step=values.get("step", ""), void_reason="", analysis=None).exists():
        raise ValidationError({"taken_at": "The session already has such a reading at this very second."})


def _refuse_if_void(reading: CuffReference | DeviceEstimate) -> None:
    reading.refresh_from_db(fields=["void_reason"])
    if reading.void_reason:
        raise ValidationError("This reading is void. Enter a new one in its place.")


def _refuse_if_computed(reading: DeviceEstimate) -> None:
    if reading.analysis_id:
        raise ValidationError("This estimate was computed. Correct its inputs, and it is computed again.")
