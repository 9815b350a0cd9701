"""Events in words: labels for field names, names for ids, and times in the study's zone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, tzinfo
from functools import cache
from typing import Any

from django.apps import apps
from django.core.exceptions import FieldDoesNotExist
from django.db import models
from django.utils.text import capfirst

from clinic.audit.models import AuditEvent
from clinic.audit.names import Key, kind_of, names_of

NOTHING = "nothing"
_UNSAID = {"study", "content"}  # whose trail it is, and a place in storage
_LABELS = {
    "code": "subject code",
    "position": "place in the file",
    "size": "size (bytes)",
    "void_reason": "void because",
    "withdrawn_reason": "withdrawn because",
    "status_reason": "reason for the status",
    "started_at": "start",
    "roles": "channel roles",
    "signer_name": "signed as",
}
_UNITS = {"_m_s": "m/s", "_cm_s": "cm/s", "_s": "s", "_h": "h", "_min": "min", "_hz": "Hz", "_cm": "cm", "_mm": "mm"}
_CAPITALS = {"sbp": "SBP", "dbp": "DBP", "pwv": "PWV", "pep": "PEP", "ecg": "ECG", "pdf": "PDF", "sha256": "SHA-256"}


@dataclass(frozen=True, slots=True)
class Change:
    label: str
    old: str | None  # None where the event has no earlier value
    new: str | None

    def __str__(self) -> str:
        return f"{capfirst(self.label)}: {' → '.join(value for value in (self.old, self.new) if value is not None)}"


@dataclass(frozen=True, slots=True)
class Entry:
    event: AuditEvent
    record: str
    changes: list[Change]

    @property
    def who(self) -> str:
        return str(self.event.actor or "The site")

    @property
    def what(self) -> str:
        event = self.event
        if event.record_type == "accounts.user" and event.verb.endswith((" in", " out")):
            return capfirst(f"{event.verb}: {self.record}")
        return capfirst(f"{event.verb} {self.record}")


def in_words(events: Sequence[AuditEvent], zone: tzinfo = UTC) -> list[Entry]:
    names = names_of((key for event in events for key in _mentioned(event)), zone)
    return [Entry(event, _record(event, names), list(_changes(event, names, zone))) for event in events]


@cache
def _field(record_type: str, name: str) -> Any:
    try:
        field = apps.get_model(record_type)._meta.get_field(name)
    except (LookupError, FieldDoesNotExist):
        return None
    return field if field.concrete else None


def _target(field: Any, value: Any) -> Key | None:
    is_id = isinstance(field, models.ForeignKey) and isinstance(value, int)
    return (field.related_model._meta.label_lower, value) if is_id else None


def _mentioned(event: AuditEvent) -> Iterator[Key]:
    yield event.record_type, event.record_id
    for name, value in (*event.old.items(), *event.new.items()):
        if target := _target(_field(event.record_type, name), value):
            yield target


def _record(event: AuditEvent, names: dict[Key, str]) -> str:
    if name := names.get((event.record_type, event.record_id)):
        return f"{kind_of(event.record_type)} {name}"
    return event.record_label


def _changes(event: AuditEvent, names: dict[Key, str], zone: tzinfo) -> Iterator[Change]:
    for name in event.new | event.old:
        if name not in _UNSAID:
            field = _field(event.record_type, name)
            old, new = (
                _value(field, values[name], names, zone) if name in values else None
                for values in (event.old, event.new)
            )
            yield Change(_label(event.record_type, name), old, new)


@cache
def _label(record_type: str, name: str) -> str:
    field = _field(record_type, name)
    if field and field.verbose_name != name.replace("_", " "):
        return str(field.verbose_name)
    return _LABELS.get(name) or _spelt_out(name)


def _spelt_out(name: str) -> str:
    suffix = next((suffix for suffix in _UNITS if name.endswith(suffix)), "")
    words = " ".join(_CAPITALS.get(word, word) for word in name.removesuffix(suffix).split("_"))
    return f"{words} ({_UNITS[suffix]})" if suffix else words


def _value(field: Any, value: Any, names: dict[Key, str], zone: tzinfo) -> str:
    if field is None or value in (None, ""):
        return _plain(value)
    if target := _target(field, value):
        return names.get(target, f"number {value}")
    if isinstance(field, models.DateTimeField):
        return f"{datetime.fromisoformat(value).astimezone(zone):%d %b %Y, %H:%M:%S}"
    if isinstance(field, models.DateField):
        return f"{date.fromisoformat(value):%d %b %Y}"
    if field.name == "conditions":
        return _plain([condition.replace("_", " ") for condition in value])
    return _choices(field).get(value, value) if isinstance(value, str) else _plain(value)


@cache
def _choices(field: Any) -> dict[str, str]:
    return {key: str(label) for key, label in field.flatchoices}


def _plain(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value in (None, "", [], {}):
        return NOTHING
    if isinstance(value, dict):
        # Only the keys of numbers are ours to respell: the others may be channels' names.
        return ", ".join(
            f"{_spelt_out(key) if isinstance(part, int | float) else key} {_plain(part)}" for key, part in value.items()
        )
    if isinstance(value, list):
        return "; ".join(map(_plain, value))
    return f"{value:.10g}" if isinstance(value, float) else str(value)
