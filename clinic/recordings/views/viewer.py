from functools import partial
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.urls import reverse

from clinic.forms import Page, ReasonForm, bind, form_page
from clinic.jobs.models import State
from clinic.jobs.queue import requeue
from clinic.recordings import actions
from clinic.recordings.curves import STRETCH_S
from clinic.recordings.methods.timed import WINDOW_S
from clinic.recordings.models import Exclusion, Kind, Recording
from clinic.recordings.overview import is_busy, overviews
from clinic.recordings.viewer.building import samples_of
from clinic.recordings.viewer.forms import ExclusionForm, SpanForm
from clinic.recordings.viewer.scene import scene_of
from clinic.recordings.windows import window_s
from clinic.studies.access import Right, actor, fetch
from clinic.studies.models import CuffReference, DeviceEstimate

MARGIN_S = 2
RERUNNING = "The results that depend on it are being computed again."
SUPERSEDED = "That reading has been superseded. Its window is marked, and the beats shown are the current ones."


def viewer(request: HttpRequest, pk: int) -> HttpResponse:
    recording = fetch(request, Recording.objects.select_related("study", "session__subject"), pk, Right.PATIENTS)
    if not recording.confirmed:
        return redirect(recording)
    samples_of(recording)
    for tiles in recording.tile_sets.filter(state__in=(State.FAILED, State.NO_RESULT)):
        requeue(tiles)
    page = Page(
        f"Waveforms of {recording.name}",
        "Exclude and run again",
        request.get_full_path(),
        done=f"Stretch excluded. {RERUNNING}",
        section="subjects",
        template="recordings/viewer.html",
    )

    def act(**values: Any) -> None:
        actions.exclude_stretch(recording=recording, by=actor(request), **values)

    context = {
        "recording": recording,
        "session": recording.session,
        "busy": is_busy(recording.session),
        "overview": overviews(recording.session, [recording])[0],
        "exclusions": list(recording.exclusions.all()),
    }
    return form_page(request, bind(ExclusionForm, request, recording=recording), page, act, **context)


def scene(request: HttpRequest, pk: int) -> JsonResponse:
    """What lies from `start` to `end`, in seconds. Without them, the whole recording."""
    recording = fetch(request, Recording.objects.select_related("study").defer("previews"), pk, Right.PATIENTS)
    form = SpanForm(request.GET or {"start": 0, "end": recording.duration_s})
    if form.is_valid():
        start_s, end_s = max(form.cleaned_data["start"], 0), min(form.cleaned_data["end"], recording.duration_s)
        if start_s < end_s:
            # `vars` spares the deep copy of every value that `asdict` would make.
            compact = {"default": vars, "separators": (",", ":")}
            return JsonResponse(vars(scene_of(recording, start_s, end_s)), json_dumps_params=compact)
    return JsonResponse({"note": "Give a start and a later end within the recording, in seconds."}, status=400)


def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    exclusion = fetch(request, Exclusion, pk, Right.PATIENTS)
    page = Page(
        "Withdraw an exclusion",
        "Withdraw and run again",
        _address(exclusion.recording_id, exclusion.start_s, exclusion.end_s),
        intro=f"It stays on record, and its samples are read again. It was made because: {exclusion.reason}",
        done=f"Exclusion withdrawn. {RERUNNING}",
        section="subjects",
    )
    act = partial(actions.withdraw_exclusion, exclusion=exclusion, by=actor(request))
    return form_page(request, bind(ReasonForm, request), page, act)


def behind_estimate(request: HttpRequest, pk: int) -> HttpResponse:
    return _behind(request, fetch(request, DeviceEstimate, pk, Right.PATIENTS))


def behind_reference(request: HttpRequest, pk: int) -> HttpResponse:
    return _behind(request, fetch(request, CuffReference, pk, Right.PATIENTS))


def _behind(request: HttpRequest, reading: DeviceEstimate | CuffReference) -> HttpResponse:
    """Ultrasound has its beats on its own pages."""
    analysis = reading.analysis
    if analysis is None or reading.taken_at is None:
        raise Http404
    if analysis.doppler:
        first_s = max((reading.taken_at - analysis.doppler.taken_at).total_seconds() - WINDOW_S / 2, 0)
        stretch = int(first_s // STRETCH_S) + 1
        return redirect(f"{analysis.doppler.get_absolute_url()}?{Kind.VELOCITY}={stretch}#{Kind.VELOCITY}")
    if analysis.recording_id is None:
        return redirect(analysis.source)
    if analysis.superseded:
        messages.warning(request, SUPERSEDED)
    start_s, end_s = window_s(analysis, reading.taken_at)
    return redirect(_address(analysis.recording_id, start_s, end_s, mark=f"{start_s:.2f}-{end_s:.2f}"))


def _address(recording_pk: int, start_s: float, end_s: float, **more: str) -> str:
    view = {"start": f"{max(start_s - MARGIN_S, 0):.2f}", "end": f"{end_s + MARGIN_S:.2f}"}
    return f"{reverse('recording-viewer', args=[recording_pk])}?{urlencode(view | more)}"
