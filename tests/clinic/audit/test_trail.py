import pytest
from django.db import IntegrityError, transaction

from clinic.audit.models import AuditEvent


def test_the_database_refuses_to_change_or_delete_an_event(study):
    for change in (lambda events: events.update(reason="Rewritten"), lambda events: events.delete()):
        with pytest.raises(IntegrityError, match="cannot be changed"), transaction.atomic():
            change(AuditEvent.objects.all())
    assert list(study.events.values_list("reason", flat=True)) == ["", ""]
