"""The import wizard: file, columns, preview, import."""

from collections.abc import Iterator
from itertools import islice
from types import SimpleNamespace
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from clinic.forms import Page, ReasonForm, bind, form_page
from clinic.imports import actions
from clinic.imports.forms import MappingForm, UploadForm
from clinic.imports.mapping import LAYOUTS, Mapping, guess_mapping
from clinic.imports.models import ImportJob, Upload
from clinic.imports.preview import Preview, Source, preview, table_of
from clinic.imports.rows import REFERENCE_VALUES
from clinic.imports.undoing import undo_import
from clinic.paging import paged
from clinic.studies.access import Right, actor, fetch
from clinic.studies.actions import add_device
from clinic.studies.models import CuffReference, Session, Study
from estimation import limits

_SAMPLE_ROWS = 10
_IDS = ("reading_ids", "reference_ids", "shared_reference_ids")


def choose(request: HttpRequest, pk: int) -> HttpResponse:
    study = fetch(request, Study, pk, Right.ENTER)

    def keep(file: UploadedFile) -> str:
        data = file.read(limits.TABLE_MB.most * limits.MB + 1)  # one byte over is enough to be refused
        upload = actions.upload_table(study=study, name=str(file.name), data=data, by=actor(request))
        return reverse("import-columns", args=[upload.pk])

    page = Page("Import a table", "Continue", study.get_absolute_url(), template="imports/choose.html")
    uploads = study.uploads.select_related("device", "job").defer("mapping", *(f"job__{name}" for name in _IDS))
    return form_page(request, bind(UploadForm, request), page, keep, layouts=LAYOUTS, rows=paged(request, uploads, 20))


def columns(request: HttpRequest, pk: int) -> HttpResponse:
    upload, by = fetch(request, Upload, pk, Right.ENTER), actor(request)
    if upload.is_committed:
        return redirect(upload)
    table, mapping = table_of(upload), Mapping.from_json(upload.mapping)
    if (layout := request.GET.get("layout", "")) in LAYOUTS and layout != mapping.layout:
        mapping = guess_mapping(table, layout)
    data = [request.POST] if request.method == "POST" else []
    form = MappingForm(*data, upload=upload, table=table, mapping=mapping, singly="singly" in request.GET)

    @transaction.atomic
    def confirm(save_as: str, device: Any = None, new_device: str = "", **values: Any) -> Upload:
        if new_device:
            if device:
                raise forms.ValidationError({"new_device": "Choose “A new device” beside this, or leave it empty."})
            device = add_device(study=upload.study, name=new_device, by=by)
        setting = values.get("setting", Session.Setting.OFFICE)
        destination = actions.Destination(device, values.get("subject_code", ""), setting)
        actions.confirm_mapping(upload=upload, mapping=form.mapping(), destination=destination, by=by)
        if save_as:
            actions.save_mapping(study=upload.study, name=save_as, mapping=form.mapping(), by=by)
        return upload

    page = Page("Check the columns", "Preview", _start(upload), section="import", template="imports/columns.html")
    return form_page(request, form, page, confirm, upload=upload, layouts=LAYOUTS, row_count=len(table.rows))


def review(request: HttpRequest, pk: int) -> HttpResponse:
    """The preview, then the job's progress, then its result."""
    upload = fetch(request, Upload, pk, Right.ENTER)
    if not upload.confirmed:
        return redirect("import-columns", pk)
    job = ImportJob.objects.filter(upload=upload).defer(*_IDS).first()
    if upload.is_committed:
        if request.method == "POST":
            return redirect(upload)
        return render(request, "imports/result.html", {"upload": upload, "job": job, "section": "import"})

    def start() -> Upload:
        return actions.start_import(upload=upload, by=actor(request)).upload

    def summary() -> dict[str, Any]:
        checked = preview(Source(upload))
        return {
            "notices": checked.notices,
            "counts": checked.counts,
            "problems": paged(request, checked.problems),
            "readings": list(islice(_new_rows(checked), _SAMPLE_ROWS)),
            "subjects": list(islice(checked.new_subjects.items(), _SAMPLE_ROWS)),
        }

    page = Page("Preview", "Import all rows", _start(upload), section="import", template="imports/preview.html")
    # The template calls `summary`, so starting the job does not wait for the file to be read.
    return form_page(request, bind(forms.Form, request), page, start, upload=upload, job=job, summary=summary)


def _new_rows(checked: Preview) -> Iterator[SimpleNamespace]:
    for visit in checked.visits:
        named = {row.reference for row in visit.rows}
        for row in sorted(visit.rows, key=lambda row: row.line):
            if not row.twin and row not in named:
                heard = row if row.is_reference else row.reference
                yield SimpleNamespace(
                    line=row.line,
                    subject=visit.subject,
                    time=row.moment[0],
                    step=row.moment[1],
                    reference=heard and CuffReference(**{name: heard.values[name] for name in REFERENCE_VALUES}),
                    device=None if row.is_reference else SimpleNamespace(**row.values),
                )


def undo(request: HttpRequest, pk: int) -> HttpResponse:
    upload = fetch(request, Upload, pk, Right.ENTER)
    page = Page(
        f"Undo the import of {upload}",
        "Undo import",
        upload.get_absolute_url(),
        intro="Its readings are voided, not deleted. Its subjects stay enrolled, and references that another import "
        "needs stay valid. You can then import the file again.",
        section="import",
    )
    return form_page(
        request,
        bind(ReasonForm, request),
        page,
        lambda reason: undo_import(upload=upload, reason=reason, by=actor(request)),
    )


def _start(upload: Upload) -> str:
    return reverse("import", args=[upload.study_id])
