from datetime import datetime, timedelta
from functools import partial

from django.db.models import Max, QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from clinic.forms import Page, bind, form_page
from clinic.studies import actions
from clinic.studies.access import Right, actor, fetch
from clinic.studies.forms.readings import DeviceReadingForm, ReferenceForm, VoidForm
from clinic.studies.models import CuffReference, DeviceEstimate, Session

VOID_INTRO = "A void reading stays on record with its reason, and is no longer scored."


def _page(session: Session, title: str, submit: str, done: str, intro: str = "") -> Page:
    title = f"{title} · subject {session.subject}"
    return Page(title, submit, session.get_absolute_url(), intro=intro, done=done, section="subjects")


def _likely_time(session: Session) -> datetime:
    """Now, during a visit; for one that is typed up later, a minute after its last reading."""
    now = timezone.now()
    if session.started_at is None or timedelta() <= now - session.started_at < timedelta(hours=4):
        return now
    typed = (session.references.filter(analysis=None), session.estimates.filter(analysis=None))
    latest = [last for readings in typed if (last := readings.aggregate(last=Max("taken_at"))["last"])]
    return max(latest) + timedelta(minutes=1) if latest else session.started_at


def _next_step(letter: str, taken: QuerySet) -> str:
    return f"{letter}{len(set(taken.filter(void_reason='').exclude(step='').values_list('step', flat=True)))}"


def add_reference(request: HttpRequest, pk: int) -> HttpResponse:
    session = fetch(request, Session, pk, Right.ENTER)
    initial = {"taken_at": _likely_time(session), "step": _next_step("R", session.references.all())}
    form = bind(ReferenceForm, request, instance=CuffReference(session=session), initial=initial)
    page = _page(session, "New reference", "Save reference", "Reference saved.")
    return form_page(request, form, page, partial(actions.add_reference, session=session, by=actor(request)))


def edit_reference(request: HttpRequest, pk: int) -> HttpResponse:
    reference = fetch(request, CuffReference.objects.current(), pk, Right.ENTER)
    page = _page(reference.session, "Correct a reference", "Save correction", "Reference corrected.")
    act = partial(actions.correct_reference, reference=reference, by=actor(request))
    return form_page(request, bind(ReferenceForm, request, instance=reference), page, act)


def void_reference(request: HttpRequest, pk: int) -> HttpResponse:
    reference = fetch(request, CuffReference.objects.current(), pk, Right.ENTER)
    page = _page(reference.session, "Void a reference", "Void reference", "Reference voided.", VOID_INTRO)
    act = partial(actions.void_reference, reference=reference, by=actor(request))
    return form_page(request, bind(VoidForm, request, reading=reference), page, act)


def add_reading(request: HttpRequest, pk: int) -> HttpResponse:
    session = fetch(request, Session, pk, Right.ENTER)
    initial = {"taken_at": _likely_time(session), "step": _next_step("T", session.estimates.all())}
    form = bind(DeviceReadingForm, request, instance=DeviceEstimate(session=session), initial=initial)
    page = _page(session, "New device reading", "Save reading", "Device reading saved.")
    return form_page(request, form, page, partial(actions.add_device_reading, session=session, by=actor(request)))


def edit_reading(request: HttpRequest, pk: int) -> HttpResponse:
    reading = fetch(request, DeviceEstimate, pk, Right.ENTER)
    page = _page(reading.session, "Correct a device reading", "Save correction", "Device reading corrected.")
    act = partial(actions.correct_device_reading, reading=reading, by=actor(request))
    return form_page(request, bind(DeviceReadingForm, request, instance=reading), page, act)


def void_reading(request: HttpRequest, pk: int) -> HttpResponse:
    reading = fetch(request, DeviceEstimate, pk, Right.ENTER)
    page = _page(reading.session, "Void a device reading", "Void reading", "Device reading voided.", VOID_INTRO)
    act = partial(actions.void_device_reading, reading=reading, by=actor(request))
    return form_page(request, bind(VoidForm, request, reading=reading), page, act)
