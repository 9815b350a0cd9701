"""The job that turns a frozen report into its PDF. It reads nothing of the live study."""

import hashlib

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from clinic.audit import trail
from clinic.jobs.runner import Store
from clinic.reports.inputs import Names
from clinic.reports.models import Report
from clinic.reports.pdf import Document, Signature, render_pdf
from validation import serialise


def render_report(report: Report) -> Store:
    if report.pdf:
        return lambda: None  # A PDF that exists is never replaced.
    pdf = render_pdf(_document(report))
    sha256 = hashlib.sha256(pdf).hexdigest()
    name = default_storage.save(f"reports/{report.pk}/{sha256}.pdf", ContentFile(pdf))
    copy = "signed" if report.is_signed else "draft"
    values = {f"{copy}_pdf": name, f"{copy}_sha256": sha256}

    def store() -> None:
        Report.objects.filter(pk=report.pk).update(**values)
        trail.log("rendered", report, study=report.study, by=None, new={f"{copy}_sha256": sha256})

    return store


def _document(report: Report) -> Document:
    names = serialise.load(Names, report.names)
    return Document(
        result=report.load_result(),
        study_name=names.study,
        device_name=names.device,
        device_description=names.device_description,
        sponsor=names.sponsor,
        simulated=names.simulated,
        version=report.version,
        created_at=report.drafted_at,
        inputs_sha256=report.inputs_sha256,
        software_version=report.software_version,
        signature=Signature(report.signer_name, report.signed_at, report.signature_meaning)
        if report.signed_at
        else None,
    )
