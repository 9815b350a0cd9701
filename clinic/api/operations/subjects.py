"""Subjects and their sessions."""

from functools import partial

from django.http import HttpRequest
from ninja import Header, Query, Router, Status

from clinic.api.operations.common import gives, versioned
from clinic.api.paging import Page, Rows, page_of
from clinic.api.retries import Retry, create_once
from clinic.api.schemas import studies as schemas
from clinic.studies import actions
from clinic.studies.access import Right, actor, fetch
from clinic.studies.models import Session, Study, Subject

router = Router(tags=["Subjects and sessions"])


@router.get("/studies/{int:study_id}/subjects", response=gives(Page[schemas.Subject]))
def list_subjects(request: HttpRequest, study_id: int, query: Query[schemas.SubjectQuery]) -> Rows:
    study = fetch(request, Study, study_id, Right.PATIENTS)
    return page_of(request, versioned(Subject).filter(study=study), query)


@router.post("/studies/{int:study_id}/subjects", response=gives(schemas.Subject, creating=True))
def create_subject(request: HttpRequest, study_id: int, body: schemas.NewSubject, retry: Header[Retry]) -> Status:
    study = fetch(request, Study, study_id, Right.ENTER)
    enrol = partial(actions.enrol_subject, study=study)
    status, pk = create_once(request, retry.key, study.subjects.all(), body.model_dump(), enrol)
    return Status(status, versioned(Subject).get(pk=pk))


@router.get("/subjects/{int:subject_id}", response=gives(schemas.Subject))
def read_subject(request: HttpRequest, subject_id: int) -> Subject:
    return fetch(request, versioned(Subject), subject_id, Right.PATIENTS)


@router.patch("/subjects/{int:subject_id}", response=gives(schemas.Subject))
def correct_subject(request: HttpRequest, subject_id: int, body: schemas.SubjectCorrection) -> Subject:
    subject = fetch(request, Subject, subject_id, Right.ENTER)
    actions.correct_subject(subject=subject, by=actor(request), **body.given())
    return versioned(Subject).get(pk=subject_id)


@router.post("/subjects/{int:subject_id}/status", response=gives(schemas.Subject))
def set_subject_status(request: HttpRequest, subject_id: int, body: schemas.StatusChange) -> Subject:
    """Withdraw, exclude or reinstate a subject. Their readings stay, and are scored only while they are enrolled."""
    subject = fetch(request, Subject, subject_id, Right.ENTER)
    actions.set_subject_status(subject=subject, by=actor(request), **body.given())
    return versioned(Subject).get(pk=subject_id)


@router.get("/studies/{int:study_id}/sessions", response=gives(Page[schemas.Session]))
def list_sessions(request: HttpRequest, study_id: int, query: Query[schemas.SessionQuery]) -> Rows:
    study = fetch(request, Study, study_id, Right.PATIENTS)
    return page_of(request, versioned(Session).filter(subject__study=study), query)


@router.post("/subjects/{int:subject_id}/sessions", response=gives(schemas.Session, creating=True))
def create_session(request: HttpRequest, subject_id: int, body: schemas.NewSession, retry: Header[Retry]) -> Status:
    subject = fetch(request, Subject, subject_id, Right.ENTER)
    begin = partial(actions.open_session, subject=subject)
    status, pk = create_once(request, retry.key, subject.sessions.all(), body.model_dump(), begin)
    return Status(status, versioned(Session).get(pk=pk))


@router.get("/sessions/{int:session_id}", response=gives(schemas.Session))
def read_session(request: HttpRequest, session_id: int) -> Session:
    return fetch(request, versioned(Session), session_id, Right.PATIENTS)


@router.patch("/sessions/{int:session_id}", response=gives(schemas.Session))
def correct_session(request: HttpRequest, session_id: int, body: schemas.SessionCorrection) -> Session:
    session = fetch(request, Session, session_id, Right.ENTER)
    actions.correct_session(session=session, by=actor(request), **body.given())
    return versioned(Session).get(pk=session_id)
