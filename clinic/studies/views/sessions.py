from functools import partial

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from clinic.forms import Page, bind, form_page
from clinic.paging import READINGS_PER_PAGE, paged
from clinic.studies import actions
from clinic.studies.access import Right, actor, fetch
from clinic.studies.forms.subject import SessionForm
from clinic.studies.models import Session, Subject


def add(request: HttpRequest, pk: int) -> HttpResponse:
    subject = fetch(request, Subject, pk, Right.ENTER)
    page = Page(f"New session for subject {subject}", "Open session", subject.get_absolute_url(), section="subjects")
    form = bind(SessionForm, request, initial={"started_at": timezone.now(), "posture": Session.Posture.SITTING})
    return form_page(request, form, page, partial(actions.open_session, subject=subject, by=actor(request)))


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    session = fetch(request, Session.objects.select_related("subject__study"), pk, Right.PATIENTS)
    context = {
        "session": session,
        "rows": paged(request, session.references.current(), READINGS_PER_PAGE),
        "readings": session.estimates.filter(analysis=None).select_related("device"),
        "has_hardware": session.study.devices.filter(method="").exists(),
        "section": "subjects",
    }
    return render(request, "studies/session.html", context)


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    session = fetch(request, Session, pk, Right.ENTER)
    intro = "Its readings and recordings keep their own times."
    page = Page(
        "Correct the session",
        "Save correction",
        session.get_absolute_url(),
        intro=intro,
        done="Saved.",
        section="subjects",
    )
    act = partial(actions.correct_session, session=session, by=actor(request))
    return form_page(request, bind(SessionForm, request, instance=session), page, act)
