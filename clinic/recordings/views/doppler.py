from datetime import timedelta
from functools import partial

from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from clinic.forms import Page, ReasonForm, bind, form_page
from clinic.jobs.models import State
from clinic.paging import READINGS_PER_PAGE, paged
from clinic.recordings import actions
from clinic.recordings.curves import Curve
from clinic.recordings.forms import DopplerForm
from clinic.recordings.models import Analysis, DopplerFile, DopplerMeasurement, Kind
from clinic.recordings.overview import is_busy, overviews
from clinic.recordings.plots import plots_of
from clinic.recordings.roles import reads_line
from clinic.recordings.views.files import send_original, upload_page
from clinic.studies.access import Right, actor, fetch
from clinic.studies.models import DeviceEstimate, Session

TYPED_LIVE_WITHIN = timedelta(hours=4)
WITH_PRESSURE = "A trace that also has an arterial pressure column gives the references too. Its first 60 s calibrate."
FORM_PAGE = {"section": "subjects", "template": "recordings/doppler_form.html"}


def add(request: HttpRequest, pk: int) -> HttpResponse:
    session = fetch(request, Session, pk, Right.ENTER)
    title = f"New Doppler measurement · subject {session.subject}"
    intro = WITH_PRESSURE if reads_line(session.study) else ""
    page = Page(title, "Save measurement", session.get_absolute_url(), intro=intro, **FORM_PAGE)
    now, start = timezone.now(), session.started_at
    initial = {"taken_at": now if start is None or timedelta() <= now - start < TYPED_LIVE_WITHIN else start}
    form = bind(DopplerForm, request, instance=DopplerMeasurement(session=session), initial=initial)
    act = partial(actions.add_doppler_measurement, session=session, by=actor(request))
    return upload_page(request, form, page, act)


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    measurement = fetch(request, DopplerMeasurement, pk, Right.PATIENTS)
    # A method with no result gives its reason once, under Results.
    estimates = DeviceEstimate.objects.current().filter(analysis__doppler=measurement, analysis__state=State.DONE)
    context = {
        "measurement": measurement,
        "session": measurement.session,
        "busy": is_busy(measurement.session),
        "typed": DopplerMeasurement.labelled(measurement.typed),
        "overview": overviews(measurement.session, [measurement])[0],
        "plots": plots_of(measurement, request.GET),
        "rows": paged(request, estimates.select_related("device").order_by("taken_at", "device_id"), READINGS_PER_PAGE),
        "section": "subjects",
    }
    return render(request, "recordings/doppler.html", context)


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    measurement = fetch(request, DopplerMeasurement, pk, Right.ENTER)
    page = Page("Correct a Doppler measurement", "Save correction", measurement.get_absolute_url(), **FORM_PAGE)
    act = partial(actions.correct_doppler_measurement, measurement=measurement, by=actor(request))
    return form_page(request, bind(DopplerForm, request, instance=measurement), page, act)


def void(request: HttpRequest, pk: int) -> HttpResponse:
    measurement = fetch(request, DopplerMeasurement, pk, Right.ENTER)
    page = Page(
        "Void a Doppler measurement",
        "Void measurement",
        measurement.get_absolute_url(),
        intro="It stays on record. Its estimates stop counting, and it no longer calibrates."
        + (" The references read from its file stop counting too." if measurement.recording else ""),
        done="Measurement voided.",
        section="subjects",
    )
    act = partial(actions.void_doppler_measurement, measurement=measurement, by=actor(request))
    return form_page(request, bind(ReasonForm, request), page, act)


def download(request: HttpRequest, pk: int) -> FileResponse:
    return send_original(request, fetch(request, DopplerFile, pk, Right.PATIENTS))


def spectrogram(request: HttpRequest, pk: int) -> HttpResponse:
    analysis = fetch(request, Analysis, pk, Right.PATIENTS)
    has_curve = analysis.kind == Kind.VELOCITY and analysis.result_file
    picture = Curve.picture(analysis, request.GET.get("stretch", "1")) if has_curve else None
    if picture is None:
        raise Http404
    return HttpResponse(picture, content_type="image/png")
