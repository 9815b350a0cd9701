"""Writing to the trail. Call these inside the transaction that makes the change."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from django.db import models

from clinic.accounts.models import User
from clinic.audit.models import AuditEvent

if TYPE_CHECKING:
    from clinic.studies.models import Study

Values = Mapping[str, Any]


def values_of(record: models.Model) -> dict[str, Any]:
    """A record's filled-in fields, less those that its model lists in `unaudited`."""
    skipped = {"id", *getattr(record, "unaudited", ())}
    values = {field.name: getattr(record, field.attname) for field in record._meta.concrete_fields}
    return {
        name: value.name if isinstance(value, models.fields.files.FieldFile) else value
        for name, value in values.items()
        if name not in skipped and value not in (None, "", [], {})
    }


def _event(verb: str, record: models.Model, study: "Study | None", by: User | None, **details: Any) -> AuditEvent:
    return AuditEvent(
        actor=by,
        study=study,
        verb=verb,
        record_type=record._meta.label_lower,
        record_id=record.pk,
        record_label=f"{record._meta.verbose_name} {record}",
        **details,
    )


def log(
    verb: str,
    record: models.Model,
    *,
    study: "Study | None",
    by: User | None,
    old: Values | None = None,
    new: Values | None = None,
    reason: str = "",
) -> None:
    """`verb` is in the past tense. `by` is None where the system acted."""
    _event(verb, record, study, by, old=old or {}, new=new or {}, reason=reason).save()


def log_created(records: Iterable[models.Model], *, study: "Study", by: User | None, reason: str = "") -> None:
    events = (_event("created", record, study, by, new=values_of(record), reason=reason) for record in records)
    AuditEvent.objects.bulk_create(events, batch_size=2000)


def history(record: models.Model) -> models.QuerySet[AuditEvent]:
    events = AuditEvent.objects.filter(record_type=record._meta.label_lower, record_id=record.pk)
    return events.select_related("actor")
