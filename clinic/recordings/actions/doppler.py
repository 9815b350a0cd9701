from typing import Any

from django.core.exceptions import ValidationError

from clinic.accounts.models import User
from clinic.recordings.models import DopplerMeasurement
from clinic.studies.access import writing
from clinic.studies.actions.records import add, change
from clinic.studies.models import Session


def add_doppler_measurement(*, session: Session, by: User, **values: Any) -> DopplerMeasurement:
    with writing(session.study, by):
        return add(DopplerMeasurement(session=session, **values), by=by)


def correct_doppler_measurement(
    *, measurement: DopplerMeasurement, reason: str, by: User, **values: Any
) -> DopplerMeasurement:
    with writing(measurement.study, by):
        _refuse_if_void(measurement)
        return change(measurement, values, reason=reason, by=by)


def void_doppler_measurement(*, measurement: DopplerMeasurement, reason: str, by: User) -> DopplerMeasurement:
    with writing(measurement.study, by):
        _refuse_if_void(measurement)
        return change(measurement, {"void_reason": reason}, reason=reason, by=by, verb="voided")


def _refuse_if_void(measurement: DopplerMeasurement) -> None:
    measurement.refresh_from_db(fields=["void_reason"])
    if measurement.void_reason:
        raise ValidationError("This measurement is void. Enter a new one in its place.")
