"""References and device readings. A guided session's sealed values are in another table, which is never read here."""

from functools import partial
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import F
from django.http import HttpRequest
from ninja import Header, Query, Router, Status

from clinic.api.errors import Refused
from clinic.api.operations.common import gives, versioned
from clinic.api.paging import Page, Rows, page_of
from clinic.api.retries import Retry, create_once
from clinic.api.schemas import readings as schemas
from clinic.api.schemas.fields import Correction
from clinic.guided.models import Guide, Mode
from clinic.studies import actions
from clinic.studies.access import Right, actor, fetch
from clinic.studies.forms.readings import ReferenceForm
from clinic.studies.models import CuffReference, DeviceEstimate, Session, Study

router = Router(tags=["Readings"])


def _references() -> Any:
    return versioned(CuffReference).current()  # type: ignore[attr-defined]


def _readings() -> Any:
    current = versioned(DeviceEstimate).current()  # type: ignore[attr-defined]
    return current.annotate(is_estimate=F("device__cuffless"))


def _refuse_while_blinded(session: Session) -> None:
    """A reading saved now would appear on the observers' screens."""
    if Guide.objects.filter(session=session, mode=Mode.BLINDED, ended_at=None).exists():
        message = "A blinded guided session is in progress. Enter the reading there, or send it once that has ended."
        raise Refused(409, "blinded", message)


def _check_complete(reference: CuffReference, values: dict[str, Any]) -> None:
    """The site's form knows which values the study's protocol and reference method call for."""
    fields = ReferenceForm(instance=reference).fields
    problems = {}
    for name, value in values.items():
        if value is None and name in fields and fields[name].required:
            problems[name] = "This study's references need this value."
        elif value is not None and name.startswith("obs2") and name not in fields:
            problems[name] = "This reference has no second observer."
    if problems:
        raise ValidationError(problems)


def _add_reference(*, session: Session, **values: Any) -> CuffReference:
    _refuse_while_blinded(session)
    _check_complete(CuffReference(session=session), values)
    return actions.add_reference(session=session, **values)


def _add_reading(*, session: Session, device_id: int, **values: Any) -> DeviceEstimate:
    _refuse_while_blinded(session)
    device = session.study.devices.filter(pk=device_id).first()
    if device is None:
        raise ValidationError({"device": "This study has no such device."})
    return actions.add_device_reading(session=session, device=device, **values)


def _corrections(reading: CuffReference | DeviceEstimate, body: Correction) -> dict[str, Any]:
    """The actions look for a duplicate by time and step together."""
    values = body.given()
    return {"step": reading.step} | values if "taken_at" in values else values


@router.get("/studies/{int:study_id}/references", response=gives(Page[schemas.Reference]))
def list_references(request: HttpRequest, study_id: int, query: Query[schemas.OfSession]) -> Rows:
    study = fetch(request, Study, study_id, Right.PATIENTS)
    return page_of(request, _references().filter(session__subject__study=study), query)


@router.post("/sessions/{int:session_id}/references", response=gives(schemas.Reference, creating=True))
def create_reference(request: HttpRequest, session_id: int, body: schemas.NewReference, retry: Header[Retry]) -> Status:
    session = fetch(request, Session, session_id, Right.ENTER)
    entered = session.references.filter(void_reason="", analysis=None)
    status, pk = create_once(request, retry.key, entered, body.model_dump(), partial(_add_reference, session=session))
    return Status(status, _references().get(pk=pk))


@router.get("/references/{int:reference_id}", response=gives(schemas.Reference))
def read_reference(request: HttpRequest, reference_id: int) -> CuffReference:
    return fetch(request, _references(), reference_id, Right.PATIENTS)


@router.patch("/references/{int:reference_id}", response=gives(schemas.Reference))
def correct_reference(request: HttpRequest, reference_id: int, body: schemas.ReferenceCorrection) -> CuffReference:
    reference = fetch(request, CuffReference.objects.current(), reference_id, Right.ENTER)
    values = _corrections(reference, body)
    _check_complete(reference, values)
    actions.correct_reference(reference=reference, by=actor(request), **values)
    return versioned(CuffReference).get(pk=reference_id)


@router.post("/references/{int:reference_id}/void", response=gives(schemas.Reference))
def void_reference(request: HttpRequest, reference_id: int, body: Correction) -> CuffReference:
    reference = fetch(request, CuffReference.objects.current(), reference_id, Right.ENTER)
    actions.void_reference(reference=reference, by=actor(request), **body.given())
    return versioned(CuffReference).get(pk=reference_id)


@router.get("/studies/{int:study_id}/readings", response=gives(Page[schemas.DeviceReading]))
def list_readings(request: HttpRequest, study_id: int, query: Query[schemas.DeviceReadingQuery]) -> Rows:
    study = fetch(request, Study, study_id, Right.PATIENTS)
    return page_of(request, _readings().filter(device__study=study), query)


@router.post("/sessions/{int:session_id}/readings", response=gives(schemas.DeviceReading, creating=True))
def create_reading(
    request: HttpRequest, session_id: int, body: schemas.NewDeviceReading, retry: Header[Retry]
) -> Status:
    session = fetch(request, Session, session_id, Right.ENTER)
    entered = session.estimates.filter(void_reason="", analysis=None)
    status, pk = create_once(request, retry.key, entered, body.model_dump(), partial(_add_reading, session=session))
    return Status(status, _readings().get(pk=pk))


@router.get("/readings/{int:reading_id}", response=gives(schemas.DeviceReading))
def read_reading(request: HttpRequest, reading_id: int) -> DeviceEstimate:
    return fetch(request, _readings(), reading_id, Right.PATIENTS)


@router.patch("/readings/{int:reading_id}", response=gives(schemas.DeviceReading))
def correct_reading(request: HttpRequest, reading_id: int, body: schemas.DeviceReadingCorrection) -> DeviceEstimate:
    reading = fetch(request, DeviceEstimate, reading_id, Right.ENTER)
    actions.correct_device_reading(reading=reading, by=actor(request), **_corrections(reading, body))
    return _readings().get(pk=reading_id)


@router.post("/readings/{int:reading_id}/void", response=gives(schemas.DeviceReading))
def void_reading(request: HttpRequest, reading_id: int, body: Correction) -> DeviceEstimate:
    reading = fetch(request, DeviceEstimate, reading_id, Right.ENTER)
    actions.void_device_reading(reading=reading, by=actor(request), **body.given())
    return _readings().get(pk=reading_id)
