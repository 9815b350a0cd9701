"""A person's own account."""

import base64
import textwrap
from collections.abc import Callable
from functools import partial
from typing import Any

import segno
from django.conf import settings
from django.contrib.auth import update_session_auth_hash
from django.core.exceptions import ValidationError
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django_otp.plugins.otp_totp.models import TOTPDevice, default_key

from clinic.accounts import actions, second_factor
from clinic.accounts.forms import ChangePasswordForm, ConfirmForm, EmailForm, TurnOnForm
from clinic.forms import Page, bind, form_page, show_refusal
from clinic.studies.access import actor


def account(request: HttpRequest) -> HttpResponse:
    context = {"has_second_factor": second_factor.is_on(actor(request)), "required": settings.SECOND_FACTOR_REQUIRED}
    return render(request, "accounts/account.html", context)


def still_signed_in(request: HttpRequest) -> HttpResponse:
    """An open page asks, so that it does not stay on the screen after its session has ended."""
    return HttpResponse("yes", content_type="text/plain")


def password(request: HttpRequest) -> HttpResponse:
    user = actor(request)

    def change(password: str, new_password1: str, new_password2: str) -> None:
        actions.change_password(password=password, new_password=new_password1, by=user)
        update_session_auth_hash(request, user)

    intro = "You stay signed in here, and are signed out everywhere else."
    page = Page("Change your password", "Change password", reverse("account"), intro, "Password changed.")
    return form_page(request, bind(ChangePasswordForm, request, user=user), page, change)


def email(request: HttpRequest) -> HttpResponse:
    user = actor(request)
    intro = "It is used only for links with which to choose a password."
    page = Page("Change your email address", "Save", reverse("account"), intro, "Email address saved.")
    form = bind(EmailForm, request, initial={"email": user.email})
    return form_page(request, form, page, partial(actions.change_email, by=user))


def turn_on(request: HttpRequest) -> HttpResponse:
    user = actor(request)
    if second_factor.is_on(user):
        return redirect("account")
    device = TOTPDevice(user=user, key=request.session.setdefault("new_totp_key", default_key()))

    def act(**typed: str) -> list[str]:
        codes = second_factor.turn_on(key=device.key, by=user, **typed)
        del request.session["new_totp_key"]
        update_session_auth_hash(request, user)
        return codes

    intro = "This site requires a second factor. " if settings.SECOND_FACTOR_REQUIRED else ""
    intro += "Each sign-in will ask for a code from your phone as well as your password."
    page = Page("Set up a second factor", "Turn on", reverse("account"), intro, template="accounts/turn_on.html")
    picture = segno.make(device.config_url, micro=False).svg_data_uri(scale=4, light="#fff")
    key = " ".join(textwrap.wrap(base64.b32encode(device.bin_key).decode(), 4))
    return _recovery_codes_page(request, bind(TurnOnForm, request), page, act, picture=picture, key=key)


def recovery_codes(request: HttpRequest) -> HttpResponse:
    if not second_factor.is_on(actor(request)):
        return redirect("account")
    page = Page(
        "New recovery codes", "Make new codes", reverse("account"), "The codes that you have will stop working."
    )
    act = partial(second_factor.renew_recovery_codes, by=actor(request))
    return _recovery_codes_page(request, bind(ConfirmForm, request), page, act)


def turn_off(request: HttpRequest) -> HttpResponse:
    user = actor(request)
    if not second_factor.is_on(user):
        return redirect("account")

    def act(**typed: str) -> None:
        second_factor.turn_off(by=user, **typed)
        update_session_auth_hash(request, user)

    intro = "To move to a new phone, remove this second factor and set up another."
    page = Page("Remove your second factor", "Remove", reverse("account"), intro, "Second factor removed.")
    return form_page(request, bind(ConfirmForm, request), page, act)


def _recovery_codes_page(
    request: HttpRequest, form: BaseForm, page: Page, act: Callable[..., list[str]], **context: Any
) -> HttpResponse:
    """The codes are the answer to the form itself; a redirect would have to keep them somewhere."""
    if form.is_valid():
        try:
            return render(request, "accounts/recovery_codes.html", {"codes": act(**form.cleaned_data)})
        except ValidationError as refusal:
            show_refusal(form, refusal)
    return render(request, page.template, {"form": form, "page": page, **context})
