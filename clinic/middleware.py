from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.cache import add_never_cache_headers
from django_htmx.http import HttpResponseClientRefresh

View = Callable[[HttpRequest], HttpResponse]


def page_defaults(get_response: View) -> View:
    """Keep pages out of caches, and a study's time zone out of the thread's next request."""

    def middleware(request: HttpRequest) -> HttpResponse:
        with timezone.override(None):
            response = get_response(request)
        if response.status_code == 302 and "HX-Request" in request.headers and not request.user.is_authenticated:
            # Otherwise a polling fragment would be replaced by the sign-in page.
            response = HttpResponseClientRefresh()
        add_never_cache_headers(response)
        return response

    return middleware
