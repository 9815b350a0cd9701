from datetime import timedelta
from functools import partial
from typing import Any

from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from clinic.forms import Page, ReasonForm, bind, form_page
from clinic.jobs.models import State
from clinic.paging import READINGS_PER_PAGE, paged
from clinic.recordings import actions
from clinic.recordings.forms import ChannelsForm, UploadForm
from clinic.recordings.models import Kind, Recording, RecordingFile
from clinic.recordings.overview import channel_rows, is_busy, overviews
from clinic.recordings.roles import barred_roles, reads_line
from clinic.recordings.views.files import send_original, upload_page
from clinic.stiffness.display import shape_of
from clinic.studies.access import Right, actor, fetch
from clinic.studies.models import DeviceEstimate, Session

LONGEST_VISIT = timedelta(hours=24)


def upload(request: HttpRequest, pk: int) -> HttpResponse:
    session = fetch(request, Session, pk, Right.ENTER)
    page = Page(
        f"Upload a recording · subject {session.subject}",
        "Upload",
        session.get_absolute_url(),
        intro="The files are kept unchanged. Next you confirm what each channel is.",
        section="subjects",
        template="recordings/upload.html",
    )

    def act(**values: Any) -> str:
        recording = actions.upload_recording(session=session, by=actor(request), **values)
        return reverse("recording-channels", args=[recording.pk])

    return upload_page(request, bind(UploadForm, request), page, act)


def channels(request: HttpRequest, pk: int) -> HttpResponse:
    recording = fetch(request, Recording, pk, Right.ENTER)
    form = bind(ChannelsForm, request, recording=recording)
    changing = recording.confirmed
    page = Page(
        f"{'Change' if changing else 'Confirm'} the channels of {recording.name}",
        "Save change" if changing else "Confirm and analyse",
        recording.get_absolute_url(),
        intro=_channels_intro(recording),
        section="subjects",
        template="recordings/channels.html",
    )
    rows = [row | form.channel_fields(number) for number, row in enumerate(channel_rows(recording))]
    act = partial(actions.confirm_channels, recording=recording, by=actor(request))
    return form_page(request, form, page, act, recording=recording, channels=rows, notes=_notes(recording))


def _channels_intro(recording: Recording) -> str:
    if recording.confirmed:
        return "Results that depend on a change are computed again."
    if recording.roles:
        return "The roles were guessed from the channels' names. Check each against its trace."
    return "The channels' names do not say what they are. Choose each role by its trace."


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    recording = fetch(request, Recording.objects.select_related("session__subject__study"), pk, Right.PATIENTS)
    # A method with no result gives its reason once, under Results.
    estimates = DeviceEstimate.objects.current().filter(analysis__recording=recording, analysis__state=State.DONE)
    estimates = estimates.select_related("device").prefetch_related("analysis")
    context = {
        "recording": recording,
        "session": recording.session,
        # Asked first, so that a job which ends while the page is being drawn still causes another poll.
        "busy": is_busy(recording.session),
        "overview": overviews(recording.session, [recording])[0],
        "channels": channel_rows(recording),
        "notes": _notes(recording),
        "detection": recording.analyses.filter(kind=Kind.BEATS, superseded=False).first(),
        "exclusions": list(recording.exclusions.all()),
        "shape": shape_of(recording),
        "line": recording.analyses.filter(kind=Kind.LINE, superseded=False).first(),
        "rows": paged(request, estimates.order_by("taken_at", "device_id"), READINGS_PER_PAGE),
        "section": "subjects",
    }
    return render(request, "recordings/recording.html", context)


def _notes(recording: Recording) -> list[str]:
    notes, visit = list(recording.warnings), recording.session.started_at
    if recording.started_at and visit and abs(recording.started_at - visit) > LONGEST_VISIT:
        notes.append("The recording starts more than a day from its session. Check its start: readings pair by time.")
    if recording.confirmed and not recording.void_reason:
        notes += [f"{why} Change its role." for why in barred_roles(recording, recording.roles).values()]
        if reads_line(recording.study) and "arterial" not in recording.roles:
            notes.append("No channel has the role of arterial pressure, so no references are read from this recording.")
        elif not reads_line(recording.study) and "arterial" in recording.roles:
            notes.append(
                "The arterial channel is not read, since this study takes its references from a cuff. "
                "The reference method is in the study's settings."
            )
    return notes


def void(request: HttpRequest, pk: int) -> HttpResponse:
    recording = fetch(request, Recording, pk, Right.ENTER)
    page = Page(
        f"Void the recording {recording.name}",
        "Void recording",
        recording.get_absolute_url(),
        intro="Its files stay on record. Its estimates and references stop counting, and it no longer calibrates.",
        done="Recording voided.",
        section="subjects",
    )
    act = partial(actions.void_recording, recording=recording, by=actor(request))
    return form_page(request, bind(ReasonForm, request), page, act)


def download(request: HttpRequest, pk: int) -> FileResponse:
    return send_original(request, fetch(request, RecordingFile, pk, Right.PATIENTS))
