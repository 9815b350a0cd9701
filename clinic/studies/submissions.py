"""A form saves once, however often it is sent."""

import json
import time
from collections.abc import Callable
from datetime import timedelta

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.crypto import salted_hmac

from clinic.studies.models import Submission

REMEMBERED = timedelta(days=30)
PATIENCE_S = 10


def once(request: HttpRequest, back: str, answer: Callable[[], HttpResponse]) -> HttpResponse:
    """Call `answer`, which redirects if it saved. A repeat of a saved form goes where the first went."""
    # Django masks this token afresh for each page that it draws, so it tells one copy of a form from the next.
    if not request.POST.get("csrfmiddlewaretoken"):
        return answer()
    key, deadline = _key(request), time.monotonic() + PATIENCE_S
    while True:
        submission, first = Submission.objects.get_or_create(key=key)
        if first:
            return _first_answer(submission, answer)
        if submission.destination:
            messages.info(request, "This form had been sent already. Nothing was saved twice.")
            return redirect(submission.destination)
        if time.monotonic() > deadline:
            messages.warning(request, "This form was sent already and has not finished. Check before you try again.")
            return redirect(back)
        time.sleep(0.1)


def _first_answer(submission: Submission, answer: Callable[[], HttpResponse]) -> HttpResponse:
    # No transaction spans the answer: a long upload would keep every other writer waiting.
    try:
        response = answer()
        submission.destination = response.get("Location", "")
        return response
    finally:
        if submission.destination:
            submission.save(update_fields=["destination"])
            Submission.objects.filter(at__lt=timezone.now() - REMEMBERED).delete()
        else:
            submission.delete()


def _key(request: HttpRequest) -> str:
    """The values count too: someone who goes back and types another reading means to save it."""
    typed = sorted((name, values) for name, values in request.POST.lists() if "password" not in name)
    files = [(file.name, file.size) for name in request.FILES for file in request.FILES.getlist(name)]
    sent = json.dumps([request.user.pk, request.get_full_path(), typed, files])
    return salted_hmac(__name__, sent, algorithm="sha256").hexdigest()
