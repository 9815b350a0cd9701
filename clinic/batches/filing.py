"""The job that files one recording of a batch, through the same actions as a single upload."""

from contextlib import ExitStack
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files import File
from django.core.files.storage import default_storage
from django.db import transaction
from django.utils import timezone

from clinic.batches.models import Filing
from clinic.batches.names import guess_day
from clinic.jobs.runner import Store
from clinic.recordings.actions import confirm_channels, upload_recording
from clinic.recordings.models import Recording
from clinic.recordings.storage import copy_to, read_copies
from clinic.studies.actions import open_session
from clinic.studies.models import Session
from estimation.errors import NoResult
from estimation.formats import RateNeeded


def file_recording(filing: Filing) -> Store:
    try:
        recording = _upload(filing)
    except ValidationError as refusal:
        raise NoResult(" ".join(refusal.messages)) from None
    except PermissionDenied:
        raise NoResult(f"{filing.matched_by} is no longer a coordinator of this study.") from None

    def store() -> None:
        doubt = _confirm(recording, filing) if filing.accept_roles else ""
        Filing.objects.filter(pk=filing.pk).update(recording=recording, reason=doubt)
        transaction.on_commit(lambda: _discard_copies(filing), robust=True)

    return store


def _upload(filing: Filing) -> Recording:
    with ExitStack() as stack:
        files = [File(stack.enter_context(default_storage.open(path)), name) for name, path in filing.files.items()]
        stated_start, rate_hz = _inspect(files, filing.rate_hz)
        started_at = filing.started_at or stated_start
        if started_at and timezone.is_naive(started_at):
            started_at = timezone.make_aware(started_at, filing.batch.study.zone)
        session = _session(filing, started_at)
        return upload_recording(
            session=session, files=files, rate_hz=rate_hz, started_at=started_at, by=filing.matched_by
        )


def _inspect(files: list[File], rate_hz: float | None) -> tuple[datetime | None, float | None]:
    """The file's own start, and the batch's rate if this file needs one."""
    with TemporaryDirectory() as folder:
        copies = [copy_to(Path(folder), str(file.name), file) for file in files]
        try:
            return read_copies(copies, None).started_at, None
        except RateNeeded:
            return read_copies(copies, rate_hz).started_at, rate_hz


def _session(filing: Filing, started_at: datetime | None) -> Session:
    subject, zone = filing.subject, filing.batch.study.zone
    day = timezone.localdate(started_at, zone) if started_at else guess_day(next(iter(filing.files)))
    starts = {session: session.started_at for session in subject.sessions.all() if session.started_at}
    candidates = [session for session, start in starts.items() if day in (None, timezone.localdate(start, zone))]
    if started_at and candidates:
        begun = [session for session in candidates if starts[session] <= started_at]
        return begun[-1] if begun else candidates[0]
    if filing.started_at:
        return open_session(subject=subject, started_at=filing.started_at, by=filing.matched_by)
    if len(candidates) == 1:
        return candidates[0]
    # A file's own date opens no session: public and exported records often carry a shifted one.
    when = f" on {day:%d %B %Y}" if day else ""
    raise NoResult(f"Subject {subject} has {len(candidates) or 'no'} sessions{when}. Give the recording's start.")


def _confirm(recording: Recording, filing: Filing) -> str:
    """Why the guessed roles could not be accepted, if they could not."""
    try:
        confirm_channels(recording=recording, roles=recording.roles, by=filing.matched_by)
    except ValidationError as refusal:
        return " ".join(refusal.messages)
    return ""


def _discard_copies(filing: Filing) -> None:
    """The recording now holds the bytes. A file that another header also names stays."""
    others = (group for position, group in enumerate(filing.batch.groups) if position != filing.position)
    for path in set(filing.files.values()) - {path for group in others for _, path in group}:
        default_storage.delete(path)
