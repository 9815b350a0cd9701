from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from clinic.forms import Page, bind, form_page
from clinic.imports import actions
from clinic.imports.forms import UploadForm
from clinic.imports.models import Upload
from clinic.imports.preview import preview
from clinic.studies.access import Right, actor, fetch
from clinic.studies.models import Study


def choose(request: HttpRequest, pk: int) -> HttpResponse:
    study = fetch(request, Study, pk, Right.ENTER)

    def keep(file: UploadedFile, **values: Any) -> Upload:
        return actions.upload_table(name=str(file.name), data=file.read(), by=actor(request), **values)

    page = Page("Import readings", "Preview", study.get_absolute_url(), template="imports/choose.html")
    context = {
        "has_hardware": study.devices.filter(method="").exists(),
        "imported": Upload.objects.filter(device__study=study, imported_at__isnull=False).select_related("device"),
    }
    return form_page(request, bind(UploadForm, request, study=study), page, keep, **context)


def confirm(request: HttpRequest, pk: int) -> HttpResponse:
    upload = fetch(request, Upload, pk, Right.ENTER)
    if upload.imported_at:
        return redirect("import", upload.study.pk)

    def store() -> str:
        actions.import_table(upload=upload, by=actor(request))
        return reverse("dashboard", args=[upload.study.pk])

    checked = preview(upload)
    references = {reference.id: reference for reference in checked.table.dataset.references}
    sample = [(reading, references.get(reading.reference_id)) for reading in checked.table.dataset.readings[:10]]
    page = Page(
        f"Preview of {upload}",
        "Import all rows",
        reverse("import", args=[upload.study.pk]),
        done=f"Imported {len(checked.table.dataset.readings):,} device readings from {upload}.",
        section="import",
        template="imports/preview.html",
    )
    return form_page(request, bind(forms.Form, request), page, store, upload=upload, preview=checked, sample=sample)
