"""Results and reports."""

from collections.abc import Sequence
from typing import Any

from django.contrib.messages import get_messages
from django.http import HttpRequest, HttpResponseBase
from ninja import Query, Router

from clinic.api.errors import Refused
from clinic.api.operations.common import gives, sends
from clinic.api.paging import Page, Paging, Rows, page_of
from clinic.api.schemas import reports as schemas
from clinic.jobs.models import State
from clinic.reports.models import Evaluation, Report
from clinic.reports.standing import Status, device_standings, report_standings
from clinic.reports.uncoded import without_codes
from clinic.reports.views import downloads
from clinic.reports.views.reports import readable
from clinic.studies.access import Right, actor, fetch, rights_of
from clinic.studies.models import Device, Study
from validation.serialise import summary_json

router = Router(tags=["Results and reports"])


@router.get("/devices/{int:device_id}/result", response=gives(schemas.Result))
def read_result(request: HttpRequest, device_id: int) -> schemas.Result:
    """While the status is `updating` there is no result: ask again. Sponsors get nothing that names a subject."""
    study = fetch(request, Device, device_id, Right.DASHBOARD).study
    sees_patients = Right.PATIENTS in rights_of(actor(request), study)
    standing = device_standings(study)[device_id]
    status, evaluation, summary = standing.status, standing.evaluation, None
    if standing.has_verdict or status is Status.NOTHING_SCORED:
        # The result is a query of its own, and the data may have changed since the status was read.
        same = Evaluation.objects.defer(None).filter(state=State.DONE, inputs_sha256=evaluation.inputs_sha256)
        if current := same.filter(pk=evaluation.pk).first():
            summary = summary_json(current.load_result()) if sees_patients else _for_sponsor(current, study)
        else:
            status = Status.UPDATING
    return schemas.Result(
        device_id=device_id,
        status=status.name.lower(),
        reason=evaluation.reason if sees_patients and status is not Status.UPDATING else "",
        interim=study.recruiting,
        simulated=study.simulated,
        result=summary,
    )


def _for_sponsor(evaluation: Evaluation, study: Study) -> dict[str, Any]:
    result = without_codes(evaluation.load_result(), study.subjects.values_list("code", flat=True))
    # Null, since an empty list would say that nobody was left out.
    return summary_json(result) | {"excluded": None, "unscored": None}


@router.get("/studies/{int:study_id}/reports", response=gives(Page[schemas.Report]))
def list_reports(request: HttpRequest, study_id: int, query: Query[Paging]) -> Rows:
    """Sponsors see only those that are signed."""
    study = fetch(request, Study, study_id, Right.DASHBOARD)
    reports = Report.objects.filter(device__study=study)
    if Right.DRAFT not in rights_of(actor(request), study):
        reports = reports.exclude(signed_at=None)
    page = page_of(request, reports, query)
    _mark_superseded(study, page.items)
    return page


@router.get("/reports/{int:report_id}", response=gives(schemas.Report))
def read_report(request: HttpRequest, report_id: int) -> Report:
    report = readable(request, report_id)
    _mark_superseded(report.study, [report])
    return report


def _mark_superseded(study: Study, reports: Sequence[Any]) -> None:
    standings = {each.report.pk: each for each in report_standings(study, device_standings(study), drafts=True)}
    for report in reports:
        standing = standings[report.pk]
        report.superseded = None if standing.is_unchecked else standing.is_superseded


@router.get("/reports/{int:report_id}/pdf", **sends("application/pdf"))
def download_report_pdf(request: HttpRequest, report_id: int) -> HttpResponseBase:
    return _file_or_refusal(request, downloads.pdf(request, report_id))


@router.get("/reports/{int:report_id}/bundle", **sends("application/zip"))
def download_report_bundle(request: HttpRequest, report_id: int) -> HttpResponseBase:
    return _file_or_refusal(request, downloads.bundle(request, report_id))


def _file_or_refusal(request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
    """The site's view checks the role and the checksum and writes the trail. Without a file, it leaves a message."""
    if response.status_code == 302:
        *_, cause = get_messages(request)
        raise Refused(409, "no_file", str(cause))
    return response
