"""Creating a record once, however often it is asked for."""

import hashlib
import json
from collections.abc import Callable
from typing import Any

from django.db.models import Model, QuerySet
from django.http import HttpRequest
from ninja import Field, Schema

from clinic.api.errors import Refused
from clinic.api.models import Receipt
from clinic.studies.access import actor, study_context, writing

KEY_HEADER = "Idempotency-Key"


class Retry(Schema):
    key: str | None = Field(
        None,
        alias="Idempotency-Key",
        pattern=r"^[!-~]{1,200}$",
        description="Your name for this request, such as a UUID. Sent again, it returns the first record.",
    )


def create_once(
    request: HttpRequest, key: str | None, peers: QuerySet, values: dict[str, Any], create: Callable[..., Model]
) -> tuple[int, int]:
    """The status and the record's id: 201 if it is new, 200 if the key or one of `peers` shows it to be a repeat."""
    study, user = study_context(request)["study"], actor(request)
    # Times are in UTC by now, so one moment has one spelling.
    asked = hashlib.sha256(json.dumps([request.path, values], sort_keys=True, default=str).encode()).hexdigest()
    # Holding the study's row makes two requests that arrive together take turns.
    with writing(study, user, even_if_locked=True):
        if key and (receipt := Receipt.objects.filter(study=study, user=user, key=key).first()):
            if receipt.request_sha256 != asked:
                raise Refused(409, "key_reused", "This key was used for a different request.", KEY_HEADER)
            return 200, receipt.record_id
        with writing(study, user):
            twin = peers.filter(**values).first()
            record = twin or create(by=user, **values)
            if key:
                Receipt.objects.create(study=study, user=user, key=key, request_sha256=asked, record_id=record.pk)
            return 200 if twin else 201, record.pk
