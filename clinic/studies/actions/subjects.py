from typing import Any

from django.core.exceptions import ValidationError

from clinic.accounts.models import User
from clinic.studies.access import writing
from clinic.studies.actions.records import add, change
from clinic.studies.models import Session, Study, Subject
from clinic.studies.versions import require_version


def enrol_subject(*, study: Study, by: User, **values: Any) -> Subject:
    with writing(study, by):
        return add(Subject(study=study, **values), by=by)


def correct_subject(*, subject: Subject, reason: str, by: User, version: int | None = None, **values: Any) -> Subject:
    with writing(subject.study, by):
        require_version(subject, version)
        return change(subject, values, reason=reason, by=by)


def set_subject_status(*, subject: Subject, status: str, reason: str, by: User, version: int | None = None) -> Subject:
    """Withdraw, exclude or reinstate a subject. Their readings stay, and are scored only while they are enrolled."""
    enrolled = status == Subject.Status.ENROLLED
    with writing(subject.study, by):
        require_version(subject, version)
        values = {"status": status, "status_reason": "" if enrolled else reason}
        verb = "reinstated" if enrolled else "withdrew" if status == Subject.Status.WITHDRAWN else "excluded"
        return change(subject, values, reason=reason, by=by, verb=verb)


def open_session(*, subject: Subject, by: User, **values: Any) -> Session:
    with writing(subject.study, by):
        if subject.status == Subject.Status.WITHDRAWN:
            raise ValidationError(f"Subject {subject} has withdrawn from the study.")
        return add(Session(subject=subject, **values), by=by)


def correct_session(*, session: Session, reason: str, by: User, version: int | None = None, **values: Any) -> Session:
    with writing(session.study, by):
        require_version(session, version)
        return change(session, values, reason=reason, by=by)
