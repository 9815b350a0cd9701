from functools import partial
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from clinic.forms import Page, bind, form_page
from clinic.reports import actions
from clinic.reports.charts import result_charts
from clinic.reports.freshness import pending_analyses
from clinic.reports.models import Evaluation
from clinic.reports.outline import parts, topics
from clinic.reports.standing import Status, choose_device, device_standings, report_standings
from clinic.reports.uncoded import without_codes
from clinic.reports.views.points import point_link
from clinic.studies.access import Right, actor, fetch, rights_of
from clinic.studies.models import Study
from validation import Result, compare

UNSCORED_PER_PAGE = 25
LEADING_CHARTS = ("bland-altman", "change")


def dashboard(request: HttpRequest, pk: int) -> HttpResponse:
    study = fetch(request, Study, pk, Right.DASHBOARD)
    rights = rights_of(actor(request), study)
    devices = device_standings(study)
    chosen = choose_device(devices, request.GET.get("device"))
    context: dict[str, Any] = {"devices": list(devices.values()), "chosen": chosen, "interim": study.recruiting}
    if chosen and chosen.is_updating:
        context["analyses"] = pending_analyses(study)
    elif chosen and (chosen.has_verdict or chosen.status is Status.NOTHING_SCORED):
        result = chosen.evaluation.load_result()
        if Right.PATIENTS not in rights:
            result = without_codes(result, study.subjects.values_list("code", flat=True))
        reports = report_standings(study, {chosen.device.pk: chosen}, drafts=Right.DRAFT in rights)
        context |= _figures(result, linked=Right.PATIENTS in rights) | {"latest": reports[0] if reports else None}
        if Right.PATIENTS in rights:
            context |= _unscored(study, result, request.GET.get("page"))
    context["any_updating"] = any(each.is_updating for each in devices.values())
    return render(request, "reports/dashboard.html", context)


def side_by_side(request: HttpRequest, pk: int) -> HttpResponse:
    """A page of its own, since it loads the result of every device."""
    study = fetch(request, Study, pk, Right.DASHBOARD)
    devices = list(device_standings(study).values())
    updating = any(each.is_updating for each in devices)
    scored = [] if updating else [each for each in devices if each.has_verdict]
    results = {each.device.name: each.evaluation.load_result() for each in scored}
    context = {
        "devices": devices,
        "any_updating": updating,
        "comparison": compare(results) if results else None,
        "left_out": [each for each in devices if not each.has_verdict],
        "baselines": [(each, baseline) for each in scored if (baseline := results[each.device.name].baseline)],
        "section": "dashboard",
    }
    return render(request, "reports/side_by_side.html", context)


def _figures(result: Result, *, linked: bool) -> dict[str, Any]:
    charts = result_charts(result, link=point_link() if linked else None)
    leading = [chart for chart in charts if chart.kind in LEADING_CHARTS and chart.measure != "map"]
    leading.sort(key=lambda chart: LEADING_CHARTS.index(chart.kind))
    return {
        "result": result,
        "topics": topics(result),
        "parts": parts(result),
        "leading_charts": leading,
        "further_charts": [chart for chart in charts if not any(chart is each for each in leading)],
    }


def _unscored(study: Study, result: Result, page: str | None) -> dict[str, Any]:
    rows = Paginator(result.exclusions, UNSCORED_PER_PAGE).get_page(page)
    subjects = {each.code: each for each in study.subjects.filter(code__in={row.subject for row in rows})}
    return {"rows": rows, "unscored": [(row, subjects.get(row.subject)) for row in rows]}


def retry(request: HttpRequest, pk: int) -> HttpResponse:
    evaluation = fetch(request, Evaluation.objects.all(), pk, Right.DRAFT)
    page = Page("Compute the result again", "Try again", evaluation.get_absolute_url(), section="dashboard")
    return form_page(
        request, bind(forms.Form, request), page, partial(actions.retry, job=evaluation, by=actor(request))
    )
