from io import BytesIO
from typing import Literal

from django.http import FileResponse, HttpRequest
from ninja import Query, Router, Schema

from clinic.api.operations.common import sends
from clinic.exports import FORMATS, export_study, file_name
from clinic.studies.access import Right, actor, fetch
from clinic.studies.models import Study

router = Router(tags=["Exports"])


class Choice(Schema):
    format: Literal[tuple(FORMATS)]  # type: ignore[valid-type]


@router.get("/studies/{int:study_id}/export", **sends("*/*"))
def download_export(request: HttpRequest, study_id: int, query: Query[Choice]) -> FileResponse:
    """All of the study's data in one file."""
    study = fetch(request, Study, study_id, Right.PATIENTS)
    file = BytesIO(export_study(study=study, format=query.format, by=actor(request)))
    name, kind = file_name(study, query.format), FORMATS[query.format].content_type
    return FileResponse(file, as_attachment=True, filename=name, content_type=kind)
