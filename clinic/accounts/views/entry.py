"""The pages that come before a session: signing in, and getting a password."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import INTERNAL_RESET_SESSION_TOKEN, PasswordResetConfirmView
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from clinic.accounts import actions, links, lockout, second_factor, sessions
from clinic.accounts.forms import CodeForm, ForgottenForm, NewPasswordForm, SignInForm
from clinic.accounts.models import User
from clinic.forms import bind, show_refusal


def _destination(request: HttpRequest) -> str:
    wanted = request.POST.get("next") or request.GET.get("next", "")
    here = wanted.startswith("/") and wanted.isprintable() and url_has_allowed_host_and_scheme(wanted, None)
    return wanted if here else reverse("studies")


def _after_password(request: HttpRequest, user: User) -> HttpResponse:
    if sessions.begin(request, user):
        return HttpResponseRedirect(_destination(request))
    return redirect(reverse("sign-in-code", query={"next": _destination(request)}))


@login_not_required
@sensitive_post_parameters()
def sign_in(request: HttpRequest) -> HttpResponse:
    form = bind(SignInForm, request)
    if form.is_valid():
        if user := sessions.identify(**form.cleaned_data):
            return _after_password(request, user)
        # One answer for every cause, so that it does not tell which accounts exist.
        form.add_error(None, f"The user name or password is wrong, or the account is locked. {lockout.rule()}")
    return render(request, "accounts/sign_in.html", {"form": form, "next": _destination(request)})


@login_not_required
@sensitive_post_parameters()
def code(request: HttpRequest) -> HttpResponse:
    user = sessions.awaited(request)
    if user is None:
        return redirect(reverse("sign-in", query={"next": _destination(request)}))
    form = bind(CodeForm, request)
    if form.is_valid():
        if second_factor.code_is_right(user, form.cleaned_data["code"]):
            sessions.sign_in(request, user)
            return HttpResponseRedirect(_destination(request))
        show_refusal(form, lockout.refusal(user, "code", "That code is wrong, or was used already."))
    return render(request, "accounts/code.html", {"form": form})


@login_not_required
@require_POST
def sign_out(request: HttpRequest) -> HttpResponse:
    sessions.sign_out(request)
    return redirect("sign-in")


@login_not_required
def forgotten(request: HttpRequest) -> HttpResponse:
    form = bind(ForgottenForm, request) if settings.SENDS_MAIL else None
    if form is not None and form.is_valid():
        links.mail_reset(request, form.cleaned_data["email"])
        messages.info(request, "If an account has that address, a link is on its way. It works for one hour.")
        return redirect("sign-in")
    return render(request, "accounts/forgotten.html", {"form": form})


class _Links:
    check_token = staticmethod(links.is_valid)


class SetPassword(PasswordResetConfirmView):
    """Django's view moves the token from the address to the session before it shows a page."""

    template_name = "accounts/set_password.html"
    form_class = NewPasswordForm
    token_generator: Any = _Links

    def form_valid(self, form: Any) -> HttpResponse:
        user, password = form.user, form.cleaned_data["new_password1"]
        try:
            actions.set_password(user=user, password=password, by=user, link_sha256=user.link_sha256)
        except ValidationError as refusal:
            show_refusal(form, refusal)
            return self.form_invalid(form)
        del self.request.session[INTERNAL_RESET_SESSION_TOKEN]
        return _after_password(self.request, user)
