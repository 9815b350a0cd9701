import uuid
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.core.files.storage import default_storage

from clinic.accounts.models import User
from clinic.audit import trail
from clinic.recordings.actions.recordings import confirm_channels, move_recording, void_recording
from clinic.recordings.actions.upload import keep_recording
from clinic.recordings.models import DopplerFile, DopplerMeasurement, Recording
from clinic.recordings.roles import doubts_about, reads_line
from clinic.recordings.storage import Copy, copy_to, read_copies
from clinic.studies.access import writing
from clinic.studies.actions.records import add, change
from clinic.studies.models import Session
from estimation import formats
from estimation.errors import InputError


def add_doppler_measurement(
    *, session: Session, by: User, velocity_file: File | None = None, echo_file: File | None = None, **values: Any
) -> DopplerMeasurement:
    """The files are read by jobs. Where references come from a waveform and the velocity file has one, it is also
    kept as a recording, which gives them.
    """
    measurement = DopplerMeasurement(session=session, **values)
    with TemporaryDirectory() as folder, ExitStack() as undo:
        # The bytes go first, outside the transaction, so that a large upload does not hold up other writers.
        uploads = {"velocity_file": velocity_file, "echo_file": echo_file}
        copies = {field: _copy(Path(folder), field, upload) for field, upload in uploads.items() if upload is not None}
        files = {field: _store(copy, session, undo) for field, copy in copies.items()}
        trace = copies.get("velocity_file")
        signals = _with_pressure(trace, measurement.trace_rate_hz) if trace and reads_line(session.study) else None
        with writing(session.study, by):
            for field, file in files.items():
                _refuse_duplicate(field, file)
                file.save()
                setattr(measurement, field, file)
            trail.log_created(files.values(), study=session.study, by=by)
            measurement.full_clean()
            if trace and signals:
                measurement.recording = _reference_recording(measurement, trace, signals, by, undo)
            add(measurement, by=by)
        undo.pop_all()
    return measurement


def _copy(folder: Path, field: str, upload: File) -> Copy:
    (folder / field).mkdir()
    try:
        return copy_to(folder / field, upload.name or "", upload)
    except InputError as error:
        raise ValidationError({field: str(error)}) from None


def _store(copy: Copy, session: Session, undo: ExitStack) -> DopplerFile:
    with copy.path.open("rb") as content:
        stored = default_storage.save(f"doppler/{uuid.uuid4()}/original", File(content))
    undo.callback(default_storage.delete, stored)
    return DopplerFile(study=session.study, name=copy.path.name, content=stored, size=copy.size, sha256=copy.sha256)


def _refuse_duplicate(field: str, file: DopplerFile) -> None:
    valid = DopplerMeasurement.objects.filter(session__subject__study=file.study, void_reason="")
    if twin := valid.filter(**{f"{field}__sha256": file.sha256}).first():
        place = f"for subject {twin.session.subject}"
        raise ValidationError({field: f"This file is already in the study, {place}. To move it, void it there."})


def _with_pressure(trace: Copy, rate_hz: float | None) -> formats.Recording | None:
    try:
        signals = read_copies([trace], rate_hz)
    except InputError:
        return None  # audio, or a fault that the job will report
    return signals if formats.Role.ARTERIAL in formats.guess_roles(signals) else None


def _reference_recording(
    measurement: DopplerMeasurement, trace: Copy, signals: formats.Recording, by: User, undo: ExitStack
) -> Recording:
    session, start = measurement.session, measurement.taken_at
    if recording := session.recordings.filter(sha256=trace.sha256, void_reason="").first():
        if recording.confirmed:
            measurement.taken_at = recording.span[0]
            return recording
    else:
        recording = keep_recording(
            signals, [trace], session=session, by=by, rate_hz=measurement.trace_rate_hz, started_at=start
        )
        undo.callback(default_storage.delete, recording.files.get().content.name)
    roles = {formats.Role.ARTERIAL.value: recording.roles[formats.Role.ARTERIAL]}
    if not doubts_about(recording, roles):  # otherwise it waits for someone to look at the channel
        confirm_channels(recording=recording, roles=roles, started_at=start, by=by)
    return recording


def correct_doppler_measurement(
    *, measurement: DopplerMeasurement, reason: str, by: User, **values: Any
) -> DopplerMeasurement:
    """Its files stay as they are. A recording of the same file moves with it."""
    with writing(measurement.study, by):
        _refuse_if_void(measurement)
        # The form shows whole seconds; left alone, it must not drop a fraction.
        if values.get("taken_at") == measurement.taken_at.replace(microsecond=0):
            del values["taken_at"]
        change(measurement, values, reason=reason, by=by)
        recording = measurement.recording
        if recording and not recording.void_reason and recording.started_at != measurement.taken_at:
            move_recording(recording=recording, started_at=measurement.taken_at, reason=reason, by=by)
        return measurement


def void_doppler_measurement(*, measurement: DopplerMeasurement, reason: str, by: User) -> DopplerMeasurement:
    """A recording of the same file is voided with it."""
    with writing(measurement.study, by):
        _refuse_if_void(measurement)
        change(measurement, {"void_reason": reason}, reason=reason, by=by, verb="voided")
        if measurement.recording and not measurement.recording.void_reason:
            void_recording(recording=measurement.recording, reason=reason, by=by)
        return measurement


def _refuse_if_void(measurement: DopplerMeasurement) -> None:
    measurement.refresh_from_db(fields=["void_reason"])
    if measurement.void_reason:
        raise ValidationError("This measurement is void. Enter a new one in its place.")
