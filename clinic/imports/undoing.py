"""Taking an import back. Its readings are voided and its subjects stay enrolled."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone

from clinic.accounts.models import User
from clinic.audit import trail
from clinic.imports.bulk import Author
from clinic.imports.models import UNDONE, ImportJob, Upload
from clinic.studies.access import writing
from clinic.studies.actions.records import require_reason
from clinic.studies.models import CuffReference, DeviceEstimate
from clinic.studies.signals import inputs_changed

_IDS_AT_ONCE = 900


def undo_import(*, upload: Upload, reason: str, by: User) -> None:
    require_reason(reason)
    with writing(upload.study, by):
        job = ImportJob.objects.filter(upload=upload).first()
        if job is None or not job.can_be_undone:
            raise ValidationError("This import has no readings to take back.")
        job.undone_at, job.undo_reason = timezone.now(), reason
        job.save(update_fields=["undone_at", "undo_reason"])
        author = Author(upload.study, by, reason)
        _void(DeviceEstimate, set(job.reading_ids), author)
        _void(CuffReference, _unneeded_references(job), author)
        trail.log("undid the import of", upload, study=upload.study, by=by, reason=reason)
        inputs_changed.send(Upload, study=upload.study, subject=None)


def _unneeded_references(job: ImportJob) -> set[int]:
    """A reference that two imports share goes with the last of them."""
    study = job.upload.study
    abandoned, needed = set(), set()
    for each in ImportJob.objects.filter(upload__study=study).defer("reading_ids"):
        if each.undone_at:
            abandoned.update(each.reference_ids)
        else:
            needed.update(each.shared_reference_ids)
    needed.update(
        DeviceEstimate.objects.valid().filter(device__study=study, analysis=None).values_list("reference", flat=True)
    )
    return ({*job.reference_ids, *job.shared_reference_ids} & abandoned) - needed


def _void(model: Any, ids: set[int], author: Author) -> None:
    void = {"void_reason": UNDONE + author.reason}
    ordered = sorted(ids)
    for at in range(0, len(ordered), _IDS_AT_ONCE):
        standing = model.objects.filter(pk__in=ordered[at : at + _IDS_AT_ONCE], void_reason="")
        labelled = standing.select_related("session__subject").only("session__subject__code")
        author.log("voided", [(record, void) for record in labelled], old={"void_reason": ""})
        standing.update(**void)
