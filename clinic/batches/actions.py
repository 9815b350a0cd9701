from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from uuid import uuid4

from django.core.exceptions import ValidationError
from django.core.files import File
from django.core.files.storage import default_storage

from clinic.accounts.models import User
from clinic.audit import trail
from clinic.batches.models import Batch, Filing
from clinic.batches.names import group_files
from clinic.jobs.queue import enqueue, requeue
from clinic.studies.access import writing
from clinic.studies.models import Study, Subject
from estimation import limits


@dataclass(frozen=True)
class Match:
    position: int
    subject: Subject
    started_at: datetime | None = None


def upload_batch(*, study: Study, files: Sequence[File], by: User) -> Batch:
    by_name: dict[str, File] = {}
    for file in files:
        if by_name.setdefault(str(file.name), file) is not file:
            raise ValidationError({"files": f"Two of the files are named {file.name}. Choose each file once."})
    headers = {
        name: file.read(limits.HEADER_MB.most * limits.MB).decode("latin-1")
        for name, file in by_name.items()
        if name.lower().endswith(".hea")
    }
    stored: dict[str, str] = {}
    try:
        for name, file in by_name.items():
            stored[name] = default_storage.save(f"batches/{uuid4()}", file)
        with writing(study, by):
            groups = [[(name, stored[name]) for name in group] for group in group_files(stored, headers)]
            batch = Batch.objects.create(study=study, groups=groups)
            trail.log("uploaded", batch, study=study, by=by, new={"files": list(stored)})
            return batch
    except BaseException:
        for path in stored.values():
            default_storage.delete(path)
        raise


def file_batch(
    *, batch: Batch, matches: Sequence[Match], by: User, accept_roles: bool, rate_hz: float | None = None
) -> None:
    """Start a job for each match. One that was refused before is tried again; one already filed is left alone."""
    with writing(batch.study, by):
        earlier = {filing.position: filing for filing in batch.filings.all()}
        for match in matches:
            filing = earlier.get(match.position) or Filing(batch=batch, position=match.position)
            if filing.pk and (filing.is_pending or filing.recording_id):
                continue
            filing.subject, filing.started_at = match.subject, match.started_at
            filing.rate_hz, filing.accept_roles, filing.matched_by = rate_hz, accept_roles, by
            filing.save()
            trail.log("matched", filing, study=batch.study, by=by, new=trail.values_of(filing))
            (requeue if match.position in earlier else enqueue)(filing)
