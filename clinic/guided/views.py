from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from clinic.accounts.models import User
from clinic.forms import Page, ReasonForm, bind, form_page
from clinic.guided import actions
from clinic.guided.forms import BeginForm, EntryForm
from clinic.guided.models import Guide, Mode, Seat
from clinic.guided.sequence import Standing, rest_ends_at, standing_of
from clinic.studies.access import Right, actor, fetch
from clinic.studies.models import Session
from clinic.studies.submissions import once

VALUE_NAMES = ("sbp", "dbp", "obs1_sbp", "obs1_dbp", "obs2_sbp", "obs2_dbp", "pwv_m_s", "withheld_reason")


def guided(request: HttpRequest, pk: int) -> HttpResponse:
    """The page, its form, and the poll by which it follows what others enter."""
    session = fetch(request, Session.objects.select_related("subject__study"), pk, Right.ENTER)
    guide, user = _guide_of(session), actor(request)
    if guide is None:
        return render(request, "guided/no_device.html", {"session": session, "section": "subjects"})
    standing = standing_of(guide)
    panel = _panel(guide, standing, user)
    # The other observer's entry leaves this alone, so a form that is being typed in is not redrawn.
    showing = f"{panel}-{standing.turn}"
    polled = "HX-Request" in request.headers
    if polled and request.GET.get("showing") == showing:
        return HttpResponse(status=204)

    template = "guided/_panel.html" if polled else "guided/session.html"
    page = Page("Guided session", "Save", guide.get_absolute_url(), section="subjects", template=template)
    expected = {"begin": "", "entry": standing.turn}.get(panel)
    if request.method == "POST" and request.POST.get("turn", "") != expected:
        return once(request, page.back, partial(_moved_on, request, guide))
    if panel == "entry":
        form = bind(EntryForm, request, guide=guide, standing=standing, step=standing.next)
        act = partial(actions.enter, guide=guide, by=user)
    else:
        form = bind(BeginForm, request, guide=guide, user=user)
        act = partial(actions.begin, session=session, by=user)
    try:
        return form_page(request, form, page, act, panel=panel, showing=showing, **_context(guide, standing, user))
    except actions.MovedOn:
        return _moved_on(request, guide)


def end(request: HttpRequest, pk: int) -> HttpResponse:
    guide = fetch(request, Guide, pk, Right.ENTER)
    intro = "Sealed values go on record, and one observer's value alone is kept as void. You can take it up again."
    title = f"End the guided session · subject {guide.session.subject}"
    page = Page(title, "End session", guide.get_absolute_url(), intro=intro, section="subjects")
    form = bind(ReasonForm if standing_of(guide).next else forms.Form, request)
    return form_page(request, form, page, partial(actions.end, guide=guide, by=actor(request)))


def _guide_of(session: Session) -> Guide | None:
    """The session's guide, or an unsaved one for the study's first hardware."""
    if guide := Guide.objects.filter(session=session).select_related("device").first():
        guide.session = session
        return guide
    device = session.study.devices.filter(method="").first()
    return Guide(session=session, device=device) if device else None


def _panel(guide: Guide, standing: Standing, user: User) -> str:
    running = guide.pk and not guide.ended_at
    if standing.next is None:
        return "finish" if running else "done"
    if not running:
        return "begin"
    seat = guide.seat_of(user)
    blinded = guide.mode == Mode.BLINDED and standing.next.is_reference
    return "wait" if blinded and (seat is None or seat in standing.seats_in) else "entry"


def _context(guide: Guide, standing: Standing, user: User) -> dict[str, Any]:
    rest_end = rest_ends_at(guide, standing) if guide.pk else None
    seat = guide.seat_of(user)
    return {
        "session": guide.session,
        "guide": guide,
        "standing": standing,
        "seat": seat,
        "partner": {Seat.FIRST: guide.second_observer, Seat.SECOND: guide.first_observer}[seat] if seat else None,
        "rest_s": max(round((rest_end - timezone.now()).total_seconds()), 0) if rest_end else None,
    }


def _moved_on(request: HttpRequest, guide: Guide) -> HttpResponse:
    """What was typed is quoted, and not put in the next form, where it would be saved as another reading."""
    typed = "/".join(filter(None, (request.POST.get(name, "")[:100] for name in VALUE_NAMES)))
    what = f"What you typed ({typed})" if typed else "Your form"
    messages.warning(request, f"The session had moved on, on another screen. {what} was not saved.")
    return redirect(guide)
