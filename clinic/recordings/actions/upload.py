from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from django.core.exceptions import ValidationError
from django.core.files import File
from django.core.files.storage import default_storage
from django.utils import timezone

from clinic.accounts.models import User
from clinic.audit import trail
from clinic.recordings.models import Recording, RecordingFile
from clinic.recordings.preview import preview_path
from clinic.recordings.screening import conflicts_of, is_pressure
from clinic.recordings.storage import Copy, copy_to, read_copies
from clinic.studies.access import writing
from clinic.studies.models import Session
from estimation import formats
from estimation.errors import InputError


def upload_recording(
    *,
    session: Session,
    files: Sequence[File],
    by: User,
    rate_hz: float | None = None,
    started_at: datetime | None = None,
) -> Recording:
    """Keep the files of one recording, if they can be read. Its roles are guesses until `confirm_channels`."""
    if not files:
        raise ValidationError({"files": "Choose the recording's files."})
    with TemporaryDirectory() as folder:
        try:
            copies = [copy_to(Path(folder), file.name or "", file) for file in files]
            signals = read_copies(copies, rate_hz)
        except formats.RateNeeded as question:
            raise ValidationError({"rate_hz": str(question)}) from None
        except InputError as error:
            raise ValidationError({"files": str(error)}) from None
        return keep_recording(signals, copies, session=session, by=by, rate_hz=rate_hz, started_at=started_at)


def keep_recording(
    signals: formats.Recording,
    copies: list[Copy],
    *,
    session: Session,
    by: User,
    rate_hz: float | None = None,
    started_at: datetime | None = None,
) -> Recording:
    """For copies that have been read already."""
    recording = _describe(signals, session, started_at)
    recording.rate_hz, recording.sha256 = rate_hz, max(copies, key=lambda copy: (copy.size, copy.sha256)).sha256
    _keep(recording, copies, by)
    return recording


def _describe(signals: formats.Recording, session: Session, started_at: datetime | None) -> Recording:
    started_at = started_at or signals.started_at
    if started_at and timezone.is_naive(started_at):
        started_at = timezone.make_aware(started_at, session.study.zone)
    return Recording(
        study=session.study,
        session=session,
        name=signals.name[:255],
        duration_s=float(signals.duration_s),
        channels=[
            {"name": each.name, "unit": each.unit.replace("\0", " "), "rate_hz": float(each.rate_hz)}
            for each in signals.channels
        ],
        previews={each.name: preview_path(each) for each in signals.channels},
        conflicts={each.name: conflicts_of(each) for each in signals.channels},
        pressure_channels=[each.name for each in signals.channels if is_pressure(each)],
        warnings=list(signals.warnings),
        roles={role.value: name for role, name in formats.guess_roles(signals).items()},
        started_at=started_at,
    )


def _keep(recording: Recording, copies: list[Copy], by: User) -> None:
    """The bytes go first, outside the transaction, so that a large upload does not hold up other writers."""
    files: list[RecordingFile] = []
    try:
        for number, copy in enumerate(copies, 1):
            with copy.path.open("rb") as content:
                stored = default_storage.save(f"{recording.folder}/original-{number}", File(content))
            files.append(
                RecordingFile(
                    recording=recording, name=copy.path.name, content=stored, size=copy.size, sha256=copy.sha256
                )
            )
        with writing(recording.study, by):
            _refuse_duplicate(recording)
            recording.save()
            RecordingFile.objects.bulk_create(files)
            trail.log_created([recording, *files], study=recording.study, by=by)
    except BaseException:
        for file in files:
            file.content.delete(save=False)
        raise


def _refuse_duplicate(recording: Recording) -> None:
    if twin := recording.study.recordings.filter(sha256=recording.sha256, void_reason="").first():
        place = f"as {twin.name}, for subject {twin.session.subject}"
        raise ValidationError({"files": f"This recording is already in the study, {place}. To move it, void it there."})
