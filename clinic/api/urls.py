from collections.abc import Callable
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.urls import include, path, re_path
from django.views.decorators.csrf import csrf_exempt

from clinic.api import errors, views
from clinic.api.v1 import api, bearer


def _unknown(request: HttpRequest) -> HttpResponse:
    return errors.not_found() if bearer(request) else errors.unauthenticated()


def _by_token(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """No cookie is honoured here, so neither the sign-in page nor the forgery check applies."""

    @login_not_required
    @csrf_exempt
    def answer(request: HttpRequest, **ids: Any) -> HttpResponse:
        response = view(request, **ids)
        if response.status_code == 405:
            allowed = response["Allow"]
            response = errors.refusal(405, "wrong_method", [(None, f"This address takes {allowed}.")])
            response["Allow"] = allowed
        return response

    return answer


def _operations() -> list[Any]:
    patterns: list[Any] = [*api.urls[0], re_path("", _unknown)]
    for pattern in patterns:
        pattern.callback = _by_token(_unknown if pattern.name == "api-root" else pattern.callback)
    return patterns


urlpatterns = [
    path("account/tokens/", views.tokens, name="tokens"),
    path("api/v1/", include((_operations(), "api"))),
]
