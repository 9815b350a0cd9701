"""Whether this machine can serve, for a load balancer or a container's health check."""

from collections.abc import Callable

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error, connection
from django.http import HttpRequest, JsonResponse
from django.views.decorators.http import require_safe

from clinic.celery import app


def _answers(probe: Callable[[], None], failure: type[Exception]) -> bool:
    try:
        probe()
    except failure:
        return False
    return True


def _ask_database() -> None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")


def _ask_queue() -> None:
    if settings.REDIS_URL:
        with app.connection_for_write() as broker:
            broker.connect()


@login_not_required
@require_safe
def health(request: HttpRequest) -> JsonResponse:
    """Without its queue the site still takes data, and jobs wait. So only the database decides the status."""
    database = _answers(_ask_database, Error)
    return JsonResponse(
        {"database": database, "queue": _answers(_ask_queue, Exception)}, status=200 if database else 503
    )
