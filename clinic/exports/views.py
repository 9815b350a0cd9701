from io import BytesIO

from django.core.exceptions import ValidationError
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import render

from clinic.exports import FORMATS, export_study, file_name
from clinic.studies.access import Right, actor, fetch
from clinic.studies.models import CuffReference, DeviceEstimate, Study


def exports(request: HttpRequest, pk: int) -> HttpResponse | FileResponse:
    """A download is a POST because it is entered in the trail, which a browser fetching ahead must not cause."""
    study = fetch(request, Study, pk, Right.PATIENTS)
    problems = []
    if request.method == "POST":
        key = request.POST.get("format", "")
        try:
            file = BytesIO(export_study(study=study, format=key, by=actor(request)))
        except ValidationError as error:
            problems = error.messages
        else:
            name, kind = file_name(study, key), FORMATS[key].content_type
            return FileResponse(file, as_attachment=True, filename=name, content_type=kind)
    context = {
        "formats": FORMATS,
        "problems": problems,
        "subjects": study.subjects.count(),
        "references": CuffReference.objects.current().filter(session__subject__study=study).count(),
        "device_readings": DeviceEstimate.objects.current().filter(device__study=study).count(),
    }
    return render(request, "exports/exports.html", context, status=400 if problems else 200)
