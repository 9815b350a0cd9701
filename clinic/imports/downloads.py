"""The wizard's files: blank templates, mappings and lists of problems."""

import json
from io import BytesIO

from django.http import FileResponse, Http404, HttpRequest
from django.utils.text import slugify

from clinic.audit import trail
from clinic.imports.mapping import LAYOUTS
from clinic.imports.models import SavedMapping, Upload
from clinic.imports.preview import Source, preview
from clinic.spreadsheets import Sheet, write_csv, write_xlsx
from clinic.studies.access import Right, actor, fetch
from clinic.studies.models import Study


def template(request: HttpRequest, pk: int) -> FileResponse:
    study = fetch(request, Study, pk, Right.ENTER)
    layout, kind = request.GET.get("layout", "pairs"), request.GET.get("format", "csv")
    if layout not in LAYOUTS or kind not in ("csv", "xlsx"):
        raise Http404
    sheet = Sheet(layout, LAYOUTS[layout].template, [])
    content = write_csv(sheet) if kind == "csv" else write_xlsx([sheet])
    return _download(request, study, content, f"{layout}-template.{kind}")


def mapping(request: HttpRequest, pk: int) -> FileResponse:
    saved = fetch(request, SavedMapping, pk, Right.ENTER)
    text = json.dumps(saved.mapping, indent=2, ensure_ascii=False)
    return _download(request, saved, text.encode(), f"{slugify(saved.name) or 'mapping'}.json")


def problems(request: HttpRequest, pk: int) -> FileResponse:
    upload = fetch(request, Upload, pk, Right.ENTER)
    rows = [(each.row, each.column, each.message) for each in preview(Source(upload)).problems]
    content = write_csv(Sheet("problems", ("row", "column", "problem"), rows))
    return _download(request, upload, content, "import-problems.csv")


def _download(request: HttpRequest, source: Study | SavedMapping | Upload, content: bytes, name: str) -> FileResponse:
    trail.log("downloaded", source, study=source.study, by=actor(request), new={"file": name})
    return FileResponse(BytesIO(content), as_attachment=True, filename=name)
