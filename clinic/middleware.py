from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.cache import add_never_cache_headers
from django_htmx.http import HttpResponseClientRefresh

View = Callable[[HttpRequest], HttpResponse]


def _turns_away(response: HttpResponse) -> bool:
    return response.get("Location", "").partition("?")[0] in (reverse("sign-in"), reverse("second-factor-on"))


def page_defaults(get_response: View) -> View:
    """Keep pages out of caches, and a study's time zone out of the thread's next request."""

    def middleware(request: HttpRequest) -> HttpResponse:
        with timezone.override(None):
            response = get_response(request)
        if "HX-Request" in request.headers and _turns_away(response):
            # Otherwise a polling fragment would be replaced by a whole page.
            response = HttpResponseClientRefresh()
        add_never_cache_headers(response)
        return response

    return middleware
