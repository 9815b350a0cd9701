"""A report's PDF and its evidence bundle. Each is checked against its stored checksum before it is sent."""

import hashlib
from io import BytesIO

from django.contrib import messages
from django.db.models.fields.files import FieldFile
from django.http import FileResponse, HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils.text import slugify

from clinic.audit import trail
from clinic.reports.models import Report
from clinic.reports.views.reports import readable
from clinic.studies.access import actor

NAMING = {"PDF": ("report", "pdf"), "evidence bundle": ("evidence", "zip")}


def pdf(request: HttpRequest, pk: int) -> HttpResponseBase:
    report = readable(request, pk)
    return _send(request, report, "PDF", report.pdf, report.pdf_sha256)


def bundle(request: HttpRequest, pk: int) -> HttpResponseBase:
    report = readable(request, pk)
    return _send(request, report, "evidence bundle", report.bundle, report.bundle_sha256)


def _send(request: HttpRequest, report: Report, what: str, file: FieldFile, sha256: str) -> HttpResponseBase:
    if not file:
        messages.warning(request, f"The {what} is not ready yet.")
        return redirect(report)
    content = _verified(file, sha256)
    if content is None:
        messages.error(
            request,
            f"The stored {what} is missing or does not match its checksum, so it was not sent. "
            "Ask the site’s administrator to restore it from a backup.",
        )
        return redirect(report)
    details = {"file": what, "signed": report.is_signed, "sha256": sha256}
    trail.log("downloaded", report, study=report.study, by=actor(request), new=details)
    return FileResponse(BytesIO(content), as_attachment=True, filename=_file_name(report, *NAMING[what]))


def _verified(file: FieldFile, sha256: str) -> bytes | None:
    try:
        with file.open("rb") as opened:
            content = opened.read()
    except FileNotFoundError:
        return None
    return content if hashlib.sha256(content).hexdigest() == sha256 else None


def _file_name(report: Report, kind: str, extension: str) -> str:
    device = slugify(report.names["device"], allow_unicode=True)[:50].strip("-") or "device"
    return f"{device}-{kind}-v{report.version}-{'signed' if report.is_signed else 'draft'}.{extension}"
