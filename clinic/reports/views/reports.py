from functools import partial

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.debug import sensitive_post_parameters

from clinic.forms import Page, bind, form_page
from clinic.reports import actions
from clinic.reports.models import Report
from clinic.reports.outline import topics
from clinic.reports.standing import device_standings, report_standings
from clinic.reports.uncoded import without_codes
from clinic.studies.access import Right, actor, fetch, rights_of
from clinic.studies.models import Device, Study


class SignForm(forms.Form):
    password = forms.CharField(
        label="Your password", strip=False, widget=forms.PasswordInput({"autocomplete": "off", "autofocus": True})
    )


def _sees_drafts(request: HttpRequest, study: Study) -> bool:
    return Right.DRAFT in rights_of(actor(request), study)


def readable(request: HttpRequest, pk: int) -> Report:
    report = fetch(request, Report.objects.all(), pk, Right.DASHBOARD)
    if not report.is_signed and not _sees_drafts(request, report.study):
        raise PermissionDenied
    return report


def index(request: HttpRequest, pk: int) -> HttpResponse:
    study = fetch(request, Study, pk, Right.DASHBOARD)
    devices = device_standings(study)
    reports = report_standings(study, devices, drafts=_sees_drafts(request, study))
    reported = {each.report.device_id for each in reports if not each.is_superseded}
    updating = any(each.is_updating for each in devices.values())
    context = {
        "reports": reports,
        "unreported": [each for pk, each in devices.items() if each.has_verdict and pk not in reported],
        "updating": updating,
        "changing": updating or any(each.is_changing for each in reports),
    }
    return render(request, "reports/index.html", context)


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    report = readable(request, pk)
    standings = report_standings(report.study, device_standings(report.study), drafts=True)
    standing = next(each for each in standings if each.report == report)
    result = report.load_result()
    rights = rights_of(actor(request), report.study)
    if Right.PATIENTS not in rights:
        result = without_codes(result, report.study.subjects.values_list("code", flat=True))
    visible = [each for each in standings if each.report.is_signed or Right.DRAFT in rights]
    context = {
        "standing": standing,
        "report": standing.report,
        "result": result,
        "topics": topics(result),
        "interim": report.names.get("interim"),
        "versions": [each for each in visible if each.report.device_id == report.device_id],
        "section": "reports",
    }
    return render(request, "reports/report.html", context)


def draft(request: HttpRequest, pk: int) -> HttpResponse:
    device = fetch(request, Device, pk, Right.DRAFT)
    page = Page(
        f"Draft a report on {device}",
        "Draft report",
        reverse("dashboard", args=[device.study_id], query={"device": device.pk}),
        intro="A report freezes the readings and the result as they are now. A clinician can then sign it.",
        section="reports",
    )
    act = partial(actions.draft_report, device=device, by=actor(request))
    return form_page(request, bind(forms.Form, request), page, act)


@sensitive_post_parameters("password")
def sign(request: HttpRequest, pk: int) -> HttpResponse:
    report = fetch(request, Report.objects.all(), pk, Right.SIGN)
    if report.is_signed and request.method == "GET":
        return redirect(report)
    page = Page(
        "Sign the report",
        "Sign report",
        report.get_absolute_url(),
        intro="A signed report never changes, and the study’s sponsors can download it.",
        done="The report is signed.",
        section="reports",
        template="reports/sign.html",
    )
    act = partial(actions.sign_report, report=report, by=actor(request))
    return form_page(request, bind(SignForm, request), page, act, report=report, meaning=actions.SIGNATURE_MEANING)


def retry(request: HttpRequest, pk: int) -> HttpResponse:
    report = fetch(request, Report.objects.all(), pk, Right.DRAFT)
    page = Page("Make the PDF again", "Try again", report.get_absolute_url(), section="reports")
    return form_page(request, bind(forms.Form, request), page, partial(actions.retry, job=report, by=actor(request)))
