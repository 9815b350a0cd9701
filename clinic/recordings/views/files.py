"""Taking files in, and giving them back."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.http import FileResponse, HttpRequest, HttpResponse
from django_htmx.http import HttpResponseClientRedirect

from clinic.audit import trail
from clinic.forms import Page, form_page
from clinic.recordings.models import DopplerFile, RecordingFile
from clinic.studies.access import actor


def upload_page(request: HttpRequest, form: forms.BaseForm, page: Page, act: Callable[..., Any]) -> HttpResponse:
    """htmx sends the form, so that the chosen files stay chosen when the answer is a question."""
    keeps_files = "HX-Request" in request.headers
    response = form_page(request, form, page, act, keeps_files=keeps_files)
    if keeps_files and "Location" in response:
        return HttpResponseClientRedirect(response["Location"])
    return response


def send_original(request: HttpRequest, file: RecordingFile | DopplerFile) -> FileResponse:
    content = file.content.open("rb")
    trail.log("downloaded", file, study=file.study, by=actor(request))
    return FileResponse(content, as_attachment=True, filename=file.name, content_type="application/octet-stream")
