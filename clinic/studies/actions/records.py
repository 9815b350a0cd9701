"""The two steps that actions are made of. Each validates, saves, writes the trail and tells what depends on it."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError

from clinic.accounts.models import User
from clinic.audit import trail
from clinic.studies.access import Record
from clinic.studies.models import Subject
from clinic.studies.signals import inputs_changed


def require_reason(reason: str) -> None:
    if not reason.strip():
        raise ValidationError({"reason": "Give the reason for this change."})


def announce(record: Any) -> None:
    owner = getattr(record, "session", record)
    subject = owner if isinstance(owner, Subject) else getattr(owner, "subject", None)
    inputs_changed.send(type(record), study=record.study, subject=subject)


def add(record: Record, *, by: User) -> Record:
    record.full_clean()
    record.save()
    trail.log_created([record], study=record.study, by=by)  # type: ignore[attr-defined]
    announce(record)
    return record


def change(record: Record, values: Mapping[str, Any], *, reason: str, by: User, verb: str = "corrected") -> Record:
    require_reason(reason)
    # The old values come from the database: a form may already have altered the instance.
    record.refresh_from_db()
    new = {name: value for name, value in values.items() if getattr(record, name) != value}
    if not new:
        raise ValidationError("Nothing was changed.")
    old = {name: getattr(record, name) for name in new}
    for name, value in new.items():
        setattr(record, name, value)
    record.full_clean()
    record.save(update_fields=list(new))
    trail.log(verb, record, study=record.study, by=by, old=old, new=new, reason=reason)  # type: ignore[attr-defined]
    announce(record)
    return record
