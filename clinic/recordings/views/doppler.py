from datetime import timedelta
from functools import partial

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from clinic.forms import Page, ReasonForm, bind, form_page
from clinic.recordings import actions
from clinic.recordings.forms import DopplerForm
from clinic.recordings.models import DopplerMeasurement
from clinic.recordings.overview import is_busy, overviews
from clinic.studies.access import Right, actor, fetch
from clinic.studies.models import Session

TYPED_LIVE_WITHIN = timedelta(hours=4)
FORM_PAGE = {"section": "subjects", "template": "recordings/doppler_form.html"}


def add(request: HttpRequest, pk: int) -> HttpResponse:
    session = fetch(request, Session, pk, Right.ENTER)
    title = f"New Doppler measurement · subject {session.subject}"
    page = Page(title, "Save measurement", session.get_absolute_url(), **FORM_PAGE)
    now, start = timezone.now(), session.started_at
    initial = {"taken_at": now if start is None or timedelta() <= now - start < TYPED_LIVE_WITHIN else start}
    form = bind(DopplerForm, request, instance=DopplerMeasurement(session=session), initial=initial)
    act = partial(actions.add_doppler_measurement, session=session, by=actor(request))
    return form_page(request, form, page, act)


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    measurement = fetch(request, DopplerMeasurement, pk, Right.PATIENTS)
    context = {
        "measurement": measurement,
        "session": measurement.session,
        "busy": is_busy(measurement.session),
        "typed": DopplerMeasurement.labelled(measurement.typed),
        "overview": overviews(measurement.session, [measurement])[0],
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
        intro="It stays on record. Its estimates stop counting, and it no longer calibrates.",
        done="Measurement voided.",
        section="subjects",
    )
    act = partial(actions.void_doppler_measurement, measurement=measurement, by=actor(request))
    return form_page(request, bind(ReasonForm, request), page, act)
