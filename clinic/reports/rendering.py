"""The job that turns a frozen report into its PDF and its evidence bundle. It reads nothing of the live study."""

import hashlib
from dataclasses import asdict

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from clinic.audit import trail
from clinic.jobs.runner import Store
from clinic.reports.bundle import write_bundle
from clinic.reports.inputs import Inputs, Names
from clinic.reports.models import Report
from clinic.reports.pdf import Document, Signature, render_pdf
from clinic.studies.models.study import ReferenceMethod
from validation import Result, serialise


def render_report(report: Report) -> Store:
    if report.pdf:
        return lambda: None  # A PDF that exists is never replaced, nor is its bundle.
    inputs, result = serialise.load(Inputs, report.inputs), report.load_result()
    pdf = render_pdf(_document(report, inputs.names, result))
    names = {**asdict(inputs.names), "version": report.version, "inputs_sha256": report.inputs_sha256}
    bundle = write_bundle(dataset=inputs.dataset, protocol=inputs.protocol, result=result, pdf=pdf, names=names)
    copy = "signed" if report.is_signed else "draft"
    (pdf_name, pdf_sha256), (bundle_name, bundle_sha256) = _keep(report, pdf, "pdf"), _keep(report, bundle, "zip")
    files = {f"{copy}_pdf": pdf_name, f"{copy}_bundle": bundle_name}
    hashes = {f"{copy}_sha256": pdf_sha256, f"{copy}_bundle_sha256": bundle_sha256}

    def store() -> None:
        Report.objects.filter(pk=report.pk).update(**files, **hashes)
        trail.log("rendered", report, study=report.study, by=None, new=hashes)

    return store


def _keep(report: Report, content: bytes, extension: str) -> tuple[str, str]:
    sha256 = hashlib.sha256(content).hexdigest()
    return default_storage.save(f"reports/{report.pk}/{sha256}.{extension}", ContentFile(content)), sha256


def _document(report: Report, names: Names, result: Result) -> Document:
    return Document(
        result=result,
        study_name=names.study,
        device_name=names.device,
        device_description=names.device_description,
        sponsor=names.sponsor,
        simulated=names.simulated,
        reference_method=dict(ReferenceMethod.choices).get(names.reference_method, names.reference_method),
        reference_equipment=names.reference_equipment,
        funding=names.funding,
        cuffs=names.cuffs,
        deviations=names.deviations,
        interim=names.interim,
        changes=tuple(report.changes),
        version=report.version,
        created_at=report.drafted_at,
        inputs_sha256=report.inputs_sha256,
        software_version=report.software_version,
        signature=Signature(report.signer_name, report.signed_at, report.signature_meaning)
        if report.signed_at
        else None,
    )
