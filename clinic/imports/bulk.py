"""Inserting many records with their audit events.

SQLite has one writer at a time, and `bulk_create` spends most of its time preparing values. Here that is done before
the transaction opens.
"""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection, connections, models
from django.utils import timezone

from clinic.accounts.models import User
from clinic.audit import trail
from clinic.audit.models import AuditEvent
from clinic.studies.models import Study

_ROWS_AT_ONCE = 500
_EVENT_FIELDS = ("at", "actor", "study", "verb", "record_type", "old", "reason", "record_id", "record_label", "new")
_to_json = DjangoJSONEncoder().encode


def _insert(model: type[models.Model], names: Iterable[str], rows: Sequence[Sequence[Any]]) -> list[int]:
    quote = connection.ops.quote_name
    columns = [quote(model._meta.get_field(name).column) for name in names]  # type: ignore[union-attr, arg-type]
    start = f"INSERT INTO {quote(model._meta.db_table)} ({', '.join(columns)}) VALUES "
    places = f"({', '.join(['%s'] * len(columns))})"
    ids: list[int] = []
    with connection.cursor() as cursor:
        for at in range(0, len(rows), _ROWS_AT_ONCE):
            some = rows[at : at + _ROWS_AT_ONCE]
            cursor.execute(f"{start}{', '.join([places] * len(some))} RETURNING id", list(chain.from_iterable(some)))
            ids += sorted(pk for (pk,) in cursor.fetchall())  # ids rise with the rows, in whatever order they return
    return ids


@dataclass(frozen=True)
class Author:
    """Who is writing to which study, and why."""

    study: Study
    by: User
    reason: str

    def log(self, verb: str, changes: Sequence[tuple[models.Model, trail.Values]], old: trail.Values) -> None:
        """One event for each record, all of one model, with its new values."""
        if not changes:
            return
        meta, now = changes[0][0]._meta, connection.ops.adapt_datetimefield_value(timezone.now())
        same = (now, self.by.pk, self.study.pk, verb, meta.label_lower, json.dumps(old), self.reason)
        rows = [(*same, record.pk, f"{meta.verbose_name} {record}", _to_json(new)) for record, new in changes]
        _insert(AuditEvent, _EVENT_FIELDS, rows)


class Batch:
    """New records of one model. They may point to records of a batch that is stored before this one."""

    def __init__(self, model: type[models.Model], records: Sequence[models.Model]) -> None:
        self.model, self.records = model, records
        self.fields = [field for field in model._meta.concrete_fields if not field.primary_key]
        self.columns = [self._column(field) for field in self.fields]
        self.audited = [trail.values_of(record) for record in records]

    def _column(self, field: models.Field) -> list[Any]:
        values = [getattr(record, field.attname) for record in self.records]
        if not isinstance(field, models.DateField | models.JSONField):
            return values
        database = connections["default"]
        return [field.get_db_prep_save(value, database) for value in values]

    def store(self, author: Author) -> list[int]:
        for field, column in zip(self.fields, self.columns, strict=True):
            if isinstance(field, models.ForeignKey):
                for at, record in enumerate(self.records):
                    if target := field.get_cached_value(record, None):
                        column[at] = self.audited[at][field.name] = target.pk
        ids = _insert(self.model, (field.name for field in self.fields), list(zip(*self.columns, strict=True)))
        for record, pk in zip(self.records, ids, strict=True):
            record.pk = pk
        author.log("created", list(zip(self.records, self.audited, strict=True)), old={})
        return ids
