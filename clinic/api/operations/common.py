"""What the operations share."""

from typing import Any

from django.db.models import Model, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce

from clinic.api.errors import Refusal
from clinic.audit.models import AuditEvent

REFUSALS = dict.fromkeys((400, 401, 403, 404, 409, 422), Refusal)


def gives(schema: Any, *, creating: bool = False) -> dict[int, Any]:
    """An operation's responses. One that creates answers 201, and 200 to a repeat."""
    return {200: schema, **({201: schema} if creating else {}), **REFUSALS}


def sends(content_type: str) -> dict[str, Any]:
    """The options of an operation that answers with a file."""
    file = {"description": "The file", "content": {content_type: {"schema": {"type": "string", "format": "binary"}}}}
    return {"response": gives(None), "openapi_extra": {"responses": {200: file}}}


def versioned(model: type[Model]) -> QuerySet:
    """Each record with its `version_of`, in the same query."""
    changes = AuditEvent.objects.filter(record_type=model._meta.label_lower, record_id=OuterRef("pk")).exclude(old={})
    return model._default_manager.annotate(version=Coalesce(Subquery(changes.order_by("-pk").values("pk")[:1]), 0))
