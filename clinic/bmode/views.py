from functools import partial
from typing import Any

from django.core.files.storage import default_storage
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from clinic.bmode import actions
from clinic.bmode.charts import pressure_chart, size_chart
from clinic.bmode.forms import MarkForm, UploadForm
from clinic.bmode.models import Clip, Shape
from clinic.bmode.overlay import COLUMNS, FRAMES_A_SHEET
from clinic.bmode.results import artery_of
from clinic.forms import Page, ReasonForm, bind, form_page
from clinic.recordings.models import Analysis, Kind
from clinic.recordings.overview import overviews
from clinic.studies.access import Right, actor, fetch
from clinic.studies.models import CuffReference, Session


def upload(request: HttpRequest, pk: int) -> HttpResponse:
    session = fetch(request, Session, pk, Right.ENTER)
    page = Page(
        f"Upload a B-mode clip · subject {session.subject}",
        "Upload",
        session.get_absolute_url(),
        intro="The file is kept unchanged. Next you mark the artery. Sponsors never see the frames, but the study's "
        "staff will see any name that the machine printed on them.",
        section="subjects",
    )

    def act(**values: Any) -> str:
        return reverse("clip-mark", args=[actions.upload_clip(session=session, by=actor(request), **values).pk])

    return form_page(request, bind(UploadForm, request), page, act)


def mark(request: HttpRequest, pk: int) -> HttpResponse:
    clip = fetch(request, Clip, pk, Right.ENTER)
    title, submit = ("Change the marking", "Save and track again") if clip.confirmed else ("Mark the artery", "Track")
    page = Page(title, submit, clip.get_absolute_url(), section="subjects", template="bmode/mark.html")
    act = partial(actions.mark_artery, clip=clip, by=actor(request))
    return form_page(request, bind(MarkForm, request, clip=clip), page, act, clip=clip)


def void(request: HttpRequest, pk: int) -> HttpResponse:
    clip = fetch(request, Clip, pk, Right.ENTER)
    page = Page(
        "Void a B-mode clip",
        "Void clip",
        clip.get_absolute_url(),
        intro="It stays on record. Its results stop counting, and it no longer gives a diameter for Doppler.",
        done="Clip voided.",
        section="subjects",
    )
    act = partial(actions.void_clip, clip=clip, by=actor(request))
    return form_page(request, bind(ReasonForm, request), page, act)


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    clip = fetch(request, Clip, pk, Right.PATIENTS)
    overview = overviews(clip.session, [clip])[0]
    tracking = clip.analyses.filter(kind=Kind.TRACKING, superseded=False).first()
    context = {
        "clip": clip,
        "session": clip.session,
        "overview": overview,
        "tracking": tracking,
        "busy": any(step.analysis is None or step.analysis.is_pending for step in overview.steps),
        "section": "subjects",
    }
    if tracking and tracking.result_file:
        references = CuffReference.objects.valid().filter(session=clip.session)
        artery = artery_of(tracking, references) if "pulsation" in tracking.summary else None
        context |= {
            "artery": artery,
            "player": _player(tracking),
            "size_chart": size_chart(tracking, artery),
            "pressure_chart": artery and pressure_chart(artery),
        }
    return render(request, "bmode/clip.html", context)


def _player(tracking: Analysis) -> dict[str, Any]:
    overlay = tracking.summary["overlay"]
    return {
        "frames": overlay["frames"],
        "width": overlay["tile_width"],
        "height": overlay["tile_height"],
        "columns": COLUMNS,
        "frames_a_sheet": FRAMES_A_SHEET,
        "rate_hz": tracking.settings["rate_hz"],
        "closed": tracking.settings["shape"] == Shape.RING,
        "images": reverse("overlay-images", args=[tracking.pk]),
        "outlines": reverse("overlay-outlines", args=[tracking.pk]),
    }


def first_frame(request: HttpRequest, pk: int) -> FileResponse:
    return FileResponse(fetch(request, Clip, pk, Right.PATIENTS).first_frame.open("rb"))


def sheet(request: HttpRequest, pk: int, part: str) -> FileResponse:
    tracking = fetch(request, Analysis.objects.filter(kind=Kind.TRACKING), pk, Right.PATIENTS)
    try:
        name = tracking.summary["overlay"][part][int(request.GET.get("sheet", "0"))]
    except (LookupError, ValueError):
        raise Http404 from None
    return FileResponse(default_storage.open(name))
