"""Every account on the site, for its administrators."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import Exists, OuterRef, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django_otp.plugins.otp_totp.models import TOTPDevice

from clinic.accounts import actions, links, second_factor
from clinic.accounts.forms import PersonForm
from clinic.accounts.models import User
from clinic.forms import Page, ReasonForm, bind, form_page
from clinic.paging import paged
from clinic.studies.access import actor


def _administrator(request: HttpRequest) -> User:
    if not actor(request).is_superuser:
        raise PermissionDenied
    return actor(request)


def index(request: HttpRequest) -> HttpResponse:
    _administrator(request)
    sought = request.GET.get("q", "").replace("\0", "").strip()[:150]
    people = User.objects.annotate(has_second_factor=Exists(TOTPDevice.objects.filter(user=OuterRef("pk"))))
    for word in sought.split():
        people = people.filter(
            Q(username__icontains=word) | Q(first_name__icontains=word) | Q(last_name__icontains=word)
        )
    rows = paged(request, people.order_by("-is_active", "username"))
    return render(request, "accounts/people.html", {"rows": rows, "sought": sought})


def add(request: HttpRequest) -> HttpResponse:
    by = _administrator(request)

    def invite(**values: Any) -> None:
        user = actions.create_account(by=by, **values)
        links.hand_over(request, user, links.issue(user=user, by=by))

    intro = "They choose their own password by a link. Their roles are given on each study’s Members page."
    page = Page("Add a person", "Add person", reverse("people"), intro)
    return form_page(request, bind(PersonForm, request), page, invite)


def _with_reason(request: HttpRequest, pk: int, verb: str, intro: str, act: Callable[..., None]) -> HttpResponse:
    by = _administrator(request)
    user = get_object_or_404(User, pk=pk)
    actions.check_administers(user, by)
    page = Page(f"{verb}: {user}", verb, reverse("people"), intro, f"The account of {user} is updated.")
    return form_page(request, bind(ReasonForm, request), page, partial(act, user=user, by=by))


def deactivate(request: HttpRequest, pk: int) -> HttpResponse:
    intro = "They are signed out at once, and cannot sign in. What they entered and signed stays."
    return _with_reason(request, pk, "Deactivate", intro, partial(actions.set_active, active=False))


def reactivate(request: HttpRequest, pk: int) -> HttpResponse:
    intro = "They can sign in again, with the roles that they had."
    return _with_reason(request, pk, "Reactivate", intro, partial(actions.set_active, active=True))


def unlock(request: HttpRequest, pk: int) -> HttpResponse:
    return _with_reason(request, pk, "Unlock", "They can try their password again at once.", actions.unlock)


def link(request: HttpRequest, pk: int) -> HttpResponse:
    def issue(*, user: User, by: User, reason: str) -> None:
        links.hand_over(request, user, links.issue(user=user, by=by, reason=reason))

    intro = (
        "Be sure who is asking: whoever has the link can choose this account’s password. Earlier links stop working."
    )
    return _with_reason(request, pk, "Issue a password link", intro, issue)


def remove_second_factor(request: HttpRequest, pk: int) -> HttpResponse:
    intro = "For a lost phone. Be sure who is asking: the password alone will open this account."
    return _with_reason(request, pk, "Remove second factor", intro, second_factor.remove)
