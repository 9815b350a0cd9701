from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from clinic.paging import paged
from clinic.studies.access import Right, fetch
from clinic.studies.models import Study


def audit(request: HttpRequest, pk: int) -> HttpResponse:
    study = fetch(request, Study, pk, Right.AUDIT)
    return render(request, "audit/trail.html", {"rows": paged(request, study.events.select_related("actor"))})
