"""Which events make up a trail, and reading them a page at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.db.models import Q, QuerySet

from clinic.accounts.models import User
from clinic.audit import trail
from clinic.audit.models import AuditEvent
from clinic.studies.models import Study

ROLE = "studies.membership"
_SIGN_IN = Q(verb__contains="sign") | Q(verb__contains="locked")
# The records whose events belong to another's history: their type, and their path to it.
_PARTS = {
    "studies.session": [("guided.guide", "guide")],
    "recordings.recording": [("recordings.recordingfile", "files"), ("recordings.exclusion", "exclusions")],
    "recordings.dopplermeasurement": [("recordings.dopplerfile", path) for path in ("velocity_file", "echo_file")],
}


@dataclass(frozen=True)
class Trail:
    """Each source is read by its own index and they are merged here: joined by OR, the database would sort them all."""

    sources: tuple[QuerySet[AuditEvent], ...]

    def matching(self, condition: Q) -> "Trail":
        return Trail(tuple(source.filter(condition) for source in self.sources))

    def count(self) -> int:
        return sum(source.count() for source in self.sources)

    def newest(self, count: int, before: int | None = None) -> list[AuditEvent]:
        sources = self.matching(Q(pk__lt=before)).sources if before else self.sources
        events = [event for source in sources for event in source.prefetch_related("actor")[:count]]
        return sorted(events, key=lambda event: -event.pk)[:count]

    def pages(self, size: int) -> Iterator[list[AuditEvent]]:
        before = None
        while events := self.newest(size, before):
            yield events
            before = events[-1].pk

    def varieties(self) -> set[tuple[str, str, int | None]]:
        """Each combination of record type, verb and actor that occurs."""
        columns = ("record_type", "verb", "actor_id")
        return {row for source in self.sources for row in source.order_by().values_list(*columns).distinct()}


def of_study(study: Study) -> Trail:
    sign_ins = AuditEvent.objects.filter(_SIGN_IN, _while_members(study), study=None, record_type="accounts.user")
    return Trail((AuditEvent.objects.filter(study=study), sign_ins))


def _while_members(study: Study) -> Q:
    """What someone did before joining or after leaving is none of the study's business."""
    changes = list(AuditEvent.objects.filter(study=study, record_type=ROLE).order_by())
    revoked = {event.record_id: event.pk for event in changes if event.verb == "revoked"}
    granted = [event for event in changes if event.verb == "granted"]
    ids = dict(User.objects.filter(username__in={event.new["user"] for event in granted}).values_list("username", "pk"))
    spans = Q(pk__in=[])
    for event in granted:
        until = Q(pk__lt=revoked[event.record_id]) if event.record_id in revoked else Q()
        spans |= Q(record_id=ids.get(event.new["user"], 0), pk__gt=event.pk) & until
    return spans


def of_site() -> Trail:
    """Accounts and roles. Every event about a patient names its study, and is not a role."""
    return Trail((AuditEvent.objects.filter(study=None), AuditEvent.objects.filter(record_type=ROLE)))


def of_record(record: Any) -> Trail:
    own = type(record)._base_manager.filter(pk=record.pk).order_by()
    parts = (
        AuditEvent.objects.filter(record_type=record_type, record_id__in=own.values(path))
        for record_type, path in _PARTS.get(record._meta.label_lower, [])
    )
    return Trail((trail.history(record), *parts))
