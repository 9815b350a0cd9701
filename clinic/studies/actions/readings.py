from typing import Any

from django.core.exceptions import ValidationError

from clinic.accounts.models import User
from clinic.studies.access import writing
from clinic.studies.actions.records import add, change
from clinic.studies.models import CuffReference, Device, DeviceEstimate, Session


def add_reference(*, session: Session, by: User, **values: Any) -> CuffReference:
    with writing(session.study, by):
        return add(CuffReference(session=session, **values), by=by)


def correct_reference(*, reference: CuffReference, reason: str, by: User, **values: Any) -> CuffReference:
    with writing(reference.study, by):
        _refuse_if_void(reference)
        if reference.analysis_id and set(values) != {"use"}:
            raise ValidationError("This reference was read from a recording. Only its use can be changed.")
        return change(reference, values, reason=reason, by=by)


def void_reference(*, reference: CuffReference, reason: str, by: User) -> CuffReference:
    with writing(reference.study, by):
        _refuse_if_void(reference)
        return change(reference, {"void_reason": reason}, reason=reason, by=by, verb="voided")


def add_device_reading(*, session: Session, device: Device, by: User, **values: Any) -> DeviceEstimate:
    with writing(session.study, by):
        if device.study_id != session.study.pk or device.method:
            raise ValidationError({"device": "Readings can be entered only for this study's hardware."})
        return add(DeviceEstimate(session=session, device=device, **values), by=by)


def correct_device_reading(*, reading: DeviceEstimate, reason: str, by: User, **values: Any) -> DeviceEstimate:
    with writing(reading.study, by):
        _refuse_if_void(reading)
        _refuse_if_computed(reading)
        return change(reading, values, reason=reason, by=by)


def void_device_reading(*, reading: DeviceEstimate, reason: str, by: User) -> DeviceEstimate:
    with writing(reading.study, by):
        _refuse_if_void(reading)
        _refuse_if_computed(reading)
        return change(reading, {"void_reason": reason}, reason=reason, by=by, verb="voided")


def _refuse_if_void(reading: CuffReference | DeviceEstimate) -> None:
    reading.refresh_from_db(fields=["void_reason"])
    if reading.void_reason:
        raise ValidationError("This reading is void. Enter a new one in its place.")


def _refuse_if_computed(reading: DeviceEstimate) -> None:
    if reading.analysis_id:
        raise ValidationError("This estimate was computed. Correct its inputs, and it is computed again.")
