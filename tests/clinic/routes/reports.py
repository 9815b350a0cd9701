from clinic.jobs.runner import run_queued
from clinic.reports.actions import draft_report, sign_report
from tests.clinic.routes import CLINICIAN, MEMBERS, STAFF, Route, fixture
from tests.support import PASSWORD


def draft(get):
    get("monkeypatch").setattr("clinic.reports.rendering.render_pdf", lambda document: b"%PDF")
    get("reference")
    get("reading")
    run_queued()
    report = draft_report(device=get("device"), by=get("coordinator"))
    run_queued()
    return report


def signed(get):
    report = sign_report(report=draft(get), password=PASSWORD, by=get("clinician"))
    run_queued()
    return report


ROUTES = [
    Route("dashboard", lambda get: draft(get).study, MEMBERS),
    Route("side-by-side", lambda get: draft(get).study, MEMBERS),
    Route("reading-point", fixture("reading"), STAFF),
    Route("evaluation-retry", lambda get: get("device").evaluation, STAFF),
    Route("reports", lambda get: signed(get).study, MEMBERS),
    Route("report-draft", fixture("device"), STAFF),
    Route("report", draft, STAFF),
    Route("report", signed, MEMBERS),
    Route("report-pdf", draft, STAFF),
    Route("report-pdf", signed, MEMBERS),
    Route("report-bundle", draft, STAFF),
    Route("report-bundle", signed, MEMBERS),
    Route("report-sign", draft, CLINICIAN),
    Route("report-retry", draft, STAFF),
]
