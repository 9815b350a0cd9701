"""What to call a record that the trail knows by its type and id."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import datetime, tzinfo
from typing import Any

from django.apps import apps
from django.utils.text import capfirst

Key = tuple[str, int]  # a model's label in lower case, and an id

_KINDS = {
    "accounts.user": "account",
    "studies.membership": "role",
    "imports.upload": "imported table",
    "imports.savedmapping": "column mapping",
    "batches.filing": "file of a batch",
    "recordings.exclusion": "excluded stretch",
    "reports.evaluation": "result",
}


def kind_of(record_type: str) -> str:
    try:
        return _KINDS.get(record_type) or str(apps.get_model(record_type)._meta.verbose_name)
    except LookupError:  # the trail outlives a model
        return record_type


def _visit(subject: str, at: datetime | None, zone: tzinfo, what: str = "") -> str:
    when = f"of {at.astimezone(zone):%d %b %Y, %H:%M:%S}" if at else ""
    return " ".join(filter(None, (what, when, f"for subject {subject}")))


_CODE = "session__subject__code"
_READING = (("step", "taken_at", _CODE), lambda zone, step, at, code: _visit(code, at, zone, step))
_SOURCE = (("name", _CODE), lambda zone, name, code: _visit(code, None, zone, name))
_NAMED = (("name",), lambda zone, name: name)
_NAMERS: dict[str, tuple[tuple[str, ...], Callable[..., str]]] = {
    "accounts.user": (("username",), lambda zone, name: name),
    "studies.device": _NAMED,
    "studies.subject": (("code",), lambda zone, code: code),
    "studies.session": (("started_at", "subject__code"), lambda zone, at, code: _visit(code, at, zone)),
    "studies.cuffreference": _READING,
    "studies.deviceestimate": _READING,
    "guided.guide": (("session__started_at", _CODE), lambda zone, at, code: _visit(code, at, zone)),
    "recordings.recording": _SOURCE,
    "recordings.recordingfile": _NAMED,
    "recordings.dopplerfile": _NAMED,
    "recordings.dopplermeasurement": (("taken_at", _CODE), lambda zone, at, code: _visit(code, at, zone)),
    "recordings.exclusion": (
        ("start_s", "end_s", "recording__name"),
        lambda zone, start_s, end_s, name: f"from {start_s:g} to {end_s:g} s of {name}",
    ),
    "recordings.analysis": (
        ("device__name", "kind", _CODE),
        lambda zone, device, kind, code: _visit(code, None, zone, f"({device or kind})"),
    ),
    "bmode.clip": _SOURCE,
    "batches.batch": (("uploaded_at",), lambda zone, at: f"of {at.astimezone(zone):%d %b %Y, %H:%M:%S}"),
    "batches.filing": (("subject__code",), lambda zone, code: f"to subject {code}"),
}


def names_of(keys: Iterable[Key], zone: tzinfo) -> dict[Key, str]:
    """The names that records have today, in one query a type. A type whose label reads well is left out."""
    wanted = defaultdict(set)
    for record_type, pk in keys:
        if record_type in _NAMERS:
            wanted[record_type].add(pk)
    names: dict[Any, Any] = {}
    for record_type, ids in wanted.items():
        columns, name = _NAMERS[record_type]
        rows = apps.get_model(record_type)._base_manager.filter(pk__in=ids).order_by().values_list("pk", *columns)
        names |= {(record_type, pk): name(zone, *values) for pk, *values in rows}
    return names


def title_of(record: Any, zone: tzinfo) -> str:
    key = (record._meta.label_lower, record.pk)
    return capfirst(f"{kind_of(key[0])} {names_of([key], zone).get(key, record)}")
