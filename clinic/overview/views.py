from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from clinic.overview.recruitment import quota_requirements
from clinic.overview.subject_list import SubjectFilter
from clinic.overview.todo import LISTED, piles
from clinic.paging import paged
from clinic.reports.standing import choose_device, device_standings
from clinic.studies.access import Right, fetch
from clinic.studies.models import Study
from validation.recruitment import whom_next


def subjects(request: HttpRequest, pk: int) -> HttpResponse:
    study = fetch(request, Study, pk, Right.PATIENTS)
    form = SubjectFilter(request.GET)
    return render(request, "overview/subjects.html", {"form": form, "rows": paged(request, form.subjects(study))})


def recruitment(request: HttpRequest, pk: int) -> HttpResponse:
    study = fetch(request, Study, pk, Right.DASHBOARD)
    devices = device_standings(study)
    chosen = choose_device(devices, request.GET.get("device"))
    requirements = quota_requirements(study, chosen)
    context = {
        "devices": list(devices.values()),
        "chosen": chosen,
        "requirements": requirements,
        "advice": whom_next(requirements),
    }
    return render(request, "overview/recruitment.html", context)


def todo(request: HttpRequest, pk: int) -> HttpResponse:
    """The first few of each kind, or with `?all=`, the whole of one."""
    study = fetch(request, Study, pk, Right.PATIENTS)
    only = request.GET.get("all")
    shown = []
    for pile in piles(study):
        if only in (None, pile.key):
            rows = paged(request, pile.rows) if only else Paginator(pile.rows, LISTED).page(1)
            shown.append((pile, rows, [pile.task(row) for row in rows]))
    if not shown:
        raise Http404
    context = {"piles": shown, "only": only, "anything": any(tasks for _, _, tasks in shown)}
    return render(request, "overview/todo.html", context)
