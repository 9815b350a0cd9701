"""Recordings, and the jobs that analyse them."""

import hashlib
from typing import Any

from django.core.exceptions import ValidationError
from django.http import FileResponse, HttpRequest
from ninja import File, Form, Query, Router, Status, UploadedFile

from clinic.api.operations.common import gives, sends
from clinic.api.paging import Page, Rows, page_of
from clinic.api.schemas import recordings as schemas
from clinic.api.schemas.fields import Explained
from clinic.api.schemas.readings import OfSession
from clinic.recordings import actions
from clinic.recordings.models import Analysis, Recording, RecordingFile
from clinic.recordings.views.files import send_original
from clinic.studies.access import Right, actor, fetch
from clinic.studies.models import Session, Study

router = Router(tags=["Recordings and jobs"])


@router.get("/studies/{int:study_id}/recordings", response=gives(Page[schemas.Recording]))
def list_recordings(request: HttpRequest, study_id: int, query: Query[OfSession]) -> Rows:
    study = fetch(request, Study, study_id, Right.PATIENTS)
    return page_of(request, study.recordings.defer("previews").prefetch_related("files"), query)


@router.post("/sessions/{int:session_id}/recordings", response=gives(schemas.Recording, creating=True))
def upload_recording(
    request: HttpRequest, session_id: int, files: File[list[UploadedFile]], details: Form[schemas.UploadDetails]
) -> Status:
    """The files of one recording. Nothing is computed until its channels are confirmed."""
    session = fetch(request, Session, session_id, Right.ENTER)
    try:
        recording = actions.upload_recording(session=session, files=files, by=actor(request), **details.model_dump())
    except ValidationError:
        if not session.study.locked and (twin := _sent_before(session, files, details)):
            return Status(200, twin)
        raise
    return Status(201, recording)


def _sent_before(session: Session, files: list[UploadedFile], details: schemas.UploadDetails) -> Recording | None:
    sent = sorted(map(_sha256, files))
    earlier = session.recordings.filter(void_reason="", sha256__in=sent, **details.model_dump(exclude_none=True))
    return next((each for each in earlier if sorted(file.sha256 for file in each.files.all()) == sent), None)


def _sha256(file: UploadedFile) -> str:
    digest = hashlib.sha256()
    for chunk in file.chunks():
        digest.update(chunk)
    return digest.hexdigest()


@router.get("/recordings/{int:recording_id}", response=gives(schemas.Recording))
def read_recording(request: HttpRequest, recording_id: int) -> Recording:
    return fetch(request, Recording, recording_id, Right.PATIENTS)


@router.post("/recordings/{int:recording_id}/channels", response=gives(schemas.Recording))
def confirm_channels(request: HttpRequest, recording_id: int, body: schemas.Channels) -> Recording:
    """Say what each channel is. This starts the recording's jobs."""
    recording = fetch(request, Recording, recording_id, Right.ENTER)
    values: dict[str, Any] = {"pulse_delay_s": recording.pulse_delay_s} | body.given()
    return actions.confirm_channels(recording=recording, by=actor(request), **values)


@router.post("/recordings/{int:recording_id}/void", response=gives(schemas.Recording))
def void_recording(request: HttpRequest, recording_id: int, body: Explained) -> Recording:
    recording = fetch(request, Recording, recording_id, Right.ENTER)
    return actions.void_recording(recording=recording, reason=body.reason, by=actor(request))


@router.get("/recording-files/{int:file_id}", **sends("application/octet-stream"))
def download_recording_file(request: HttpRequest, file_id: int) -> FileResponse:
    return send_original(request, fetch(request, RecordingFile, file_id, Right.PATIENTS))


@router.get("/studies/{int:study_id}/jobs", response=gives(Page[schemas.Job]))
def list_jobs(request: HttpRequest, study_id: int, query: Query[schemas.JobQuery]) -> Rows:
    """Without those that are superseded."""
    study = fetch(request, Study, study_id, Right.PATIENTS)
    jobs = Analysis.objects.filter(session__subject__study=study, superseded=False)
    return page_of(request, jobs.defer("inputs", "summary", "left_out"), query)


@router.get("/jobs/{int:job_id}", response=gives(schemas.Job))
def read_job(request: HttpRequest, job_id: int) -> Analysis:
    return fetch(request, Analysis, job_id, Right.PATIENTS)
