"""Refuse a request that is too large or comes too fast, before any view sees it."""

import math
from collections import OrderedDict
from collections.abc import Callable
from hashlib import sha256
from threading import Lock
from time import monotonic

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.cache import add_never_cache_headers

from clinic.api.errors import refusal
from estimation import limits
from estimation.limits import Limit

_REMEMBERED_CALLERS = 20_000
_HELD_IN_MEMORY = ("application/json", "application/x-www-form-urlencoded")


class Allowances:
    """Each caller may spend a minute's requests at once, and earns them back evenly. Kept in this process alone."""

    def __init__(self) -> None:
        self._left: OrderedDict[str, tuple[float, float]] = OrderedDict()  # requests, and when they were counted
        self._lock = Lock()

    def __contains__(self, caller: str) -> bool:
        return caller in self._left

    def spend(self, caller: str, per_minute: int) -> int:
        """0 if the request may go ahead, or else the seconds to wait."""
        with self._lock:
            now = monotonic()
            left, then = self._left.pop(caller, (per_minute, now))
            left = min(left + (now - then) * per_minute / 60, per_minute)
            self._left[caller] = (left - 1 if left >= 1 else left, now)
            if len(self._left) > _REMEMBERED_CALLERS:
                self._left.popitem(last=False)
        return 0 if left >= 1 else math.ceil((1 - left) * 60 / per_minute)


class RequestLimits:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self._get_response = get_response
        self._allowances = Allowances()

    def __call__(self, request: HttpRequest) -> HttpResponse:
        token = _token(request)
        caller, rate = self._caller(request, token)
        if wait_s := self._allowances.spend(caller, rate.most):
            response = _refusal(request, rate, "Too many requests", 429)
            response["Retry-After"] = str(wait_s)
            return response
        if passed := _size_passed(request):
            return _refusal(request, passed, "Too much at once", 413)
        response = self._get_response(request)
        # Only a token that the API accepted earns an allowance, or each made-up one would bring its own.
        if token and caller != token and getattr(request, "auth", None):
            self._allowances.spend(token, limits.REQUESTS.most)
        return response

    def _caller(self, request: HttpRequest, token: str) -> tuple[str, Limit]:
        if token in self._allowances:
            return token, limits.REQUESTS
        if request.user.is_authenticated:
            return f"user {request.user.pk}", limits.REQUESTS
        return f"address {_address(request)}", limits.SIGNED_OUT_REQUESTS


def _is_api(request: HttpRequest) -> bool:
    return request.path_info.startswith("/api/")


def _address(request: HttpRequest) -> str:
    """Behind a trusted proxy, the address that the proxy added. Any before it are the caller's own claims."""
    forwarded = request.headers.get("X-Forwarded-For", "") if settings.SECURE_PROXY_SSL_HEADER else ""
    return forwarded.rpartition(",")[2].strip()[:64] or str(request.META.get("REMOTE_ADDR"))


def _token(request: HttpRequest) -> str:
    words = request.headers.get("Authorization", "").split() if _is_api(request) else []
    return f"token {sha256(words[-1].encode(errors='replace')).hexdigest()}" if words else ""


def _size_passed(request: HttpRequest) -> Limit | None:
    """Django reads no more of a body than its stated length."""
    limit = limits.FORM_MB if request.content_type in _HELD_IN_MEMORY else limits.UPLOAD_MB
    try:
        stated_bytes = int(request.META.get("CONTENT_LENGTH") or 0)
    except ValueError:
        stated_bytes = 0
    if stated_bytes > limit.most * limits.MB:
        return limit
    if request.method == "POST" and not _is_api(request) and request.user.is_authenticated:
        try:
            len(request.POST)  # parsed here, since Django's own refusal names no limit
        except TooManyFilesSent:
            return limits.UPLOAD_FILES
        except TooManyFieldsSent:
            return limits.FORM_FIELDS
        except RequestDataTooBig:
            return limits.FORM_MB
    return None


def _refusal(request: HttpRequest, limit: Limit, title: str, status: int) -> HttpResponse:
    detail = f"This is over the limit of {limit}. {limit.remedy}"
    response = (
        refusal(status, "too_large" if status == 413 else "too_fast", [(None, detail)])
        if _is_api(request)
        else render(request, "over_limit.html", {"title": title, "detail": detail}, status=status)
    )
    add_never_cache_headers(response)
    return response
