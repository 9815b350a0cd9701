"""Two people editing one record. Its version is the last change to it in the audit trail."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from clinic.audit import trail
from clinic.audit.models import AuditEvent
from clinic.audit.wording import Entry, in_words


class Overtaken(ValidationError):
    """The record changed after the form was opened. `seen` holds what the form showed in the changed fields."""

    def __init__(self, record: Any, events: list[AuditEvent]) -> None:
        told = [_describe(entry) for entry in in_words(events, record.study.zone)]
        advice = "Nothing of yours is saved yet. What you typed is kept below: check it, and save again if it stands."
        super().__init__([*told, advice])
        self.version, self.current = events[-1].pk, with_settings(vars(record))
        self.seen = with_settings({name: value for event in reversed(events) for name, value in event.old.items()})


def with_settings(values: dict[str, Any]) -> dict[str, Any]:
    """A method's settings are one field of its record, and a field each on its form."""
    return values | values.get("settings", {})


def version_of(record: Any) -> int:
    return _changes(record).values_list("pk", flat=True).first() or 0


def require_version(record: Any, version: int | None) -> None:
    """Call inside the writing transaction. Without a version, nothing is checked."""
    if version is not None and (events := list(_changes(record).filter(pk__gt=version).order_by("pk"))):
        record.refresh_from_db()
        raise Overtaken(record, events)


def _changes(record: Any) -> QuerySet[AuditEvent]:
    return trail.history(record).exclude(old={})


def _describe(entry: Entry) -> str:
    changes = "; ".join(f"{each.label} from {each.old} to {each.new}" for each in entry.changes)
    return f"{entry.who} changed this while you had it open: {changes}. Reason: {entry.event.reason}"
