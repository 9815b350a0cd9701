"""Two people editing one record. Its version is the last change to it in the audit trail."""

from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone

from clinic.audit import trail
from clinic.audit.models import AuditEvent


class Overtaken(ValidationError):
    """The record changed after the form was opened. `seen` holds what the form showed in the changed fields."""

    def __init__(self, record: Any, events: list[AuditEvent]) -> None:
        told = [_describe(record, event) for event in events]
        advice = "Nothing of yours is saved yet. What you typed is kept below: check it, and save again if it stands."
        super().__init__([*told, advice])
        self.record, self.version = record, events[-1].pk
        self.seen = {name: value for event in reversed(events) for name, value in event.old.items()}


def version_of(record: Any) -> int:
    return _changes(record).values_list("pk", flat=True).first() or 0


def require_version(record: Any, version: int | None) -> None:
    """Call inside the writing transaction. Without a version, nothing is checked."""
    if version is not None and (events := list(_changes(record).filter(pk__gt=version).order_by("pk"))):
        record.refresh_from_db()
        raise Overtaken(record, events)


def _changes(record: Any) -> QuerySet[AuditEvent]:
    return trail.history(record).exclude(old={})


def _describe(record: Any, event: AuditEvent) -> str:
    fields = [field for field in record._meta.concrete_fields if field.name in event.old]
    changes = "; ".join(
        f"{field.verbose_name} from {_shown(record, field, event.old)} to {_shown(record, field, event.new)}"
        for field in fields
    )
    return f"{event.actor or 'The site'} changed this while you had it open: {changes}. Reason: {event.reason}"


def _shown(record: Any, field: Any, values: dict[str, Any]) -> str:
    value = field.to_python(values.get(field.name))
    if isinstance(value, datetime):
        return f"{timezone.localtime(value, record.study.zone):%d %b %Y, %H:%M:%S}"
    if isinstance(value, list):
        value = ", ".join(value).replace("_", " ")
    return f"{value:g}" if isinstance(value, float) else str(value or "nothing")
