from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.deprecation import MiddlewareMixin

from clinic.accounts import second_factor, sessions
from clinic.accounts.models import User

_OPEN_WITHOUT_SECOND_FACTOR = {"second-factor-on", "still-signed-in"}


class SessionRules(MiddlewareMixin):
    """The idle time-out, and a second factor where the site requires one. It stands before the check of sign-in."""

    def process_view(self, request: HttpRequest, view: Callable[..., Any], *_: Any) -> HttpResponse | None:
        if not getattr(view, "login_required", True) or not isinstance(user := request.user, User):
            return None
        if not user.may_sign_in:
            sessions.sign_out(request, "The account is not in use")
            return None
        if sessions.has_timed_out(request):
            sessions.sign_out(request, "Idle time-out")
            unsaved = " What you have just sent was not saved." if request.method == "POST" else ""
            messages.info(request, f"You were signed out after a time without activity.{unsaved}")
            return None
        # A page that fetches by htmx is polling; people follow links and send forms.
        if not (request.method == "GET" and "HX-Request" in request.headers):
            sessions.note_activity(request)
        exempt = request.resolver_match and request.resolver_match.url_name in _OPEN_WITHOUT_SECOND_FACTOR
        if settings.SECOND_FACTOR_REQUIRED and not exempt and not second_factor.is_on(user):
            return redirect("second-factor-on")
        return None
