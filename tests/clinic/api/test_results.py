from pathlib import Path

from clinic.jobs.runner import run_queued
from clinic.studies import actions
from tests.api import WHY, Caller, problems
from tests.clinic.routes import reports
from tests.support import NOON


def test_a_result_is_withheld_until_it_matches_the_data(api, device, reference, reading):
    path = f"/devices/{device.pk}/result"
    run_queued()
    assert api.get(path).json()["result"]["sbp"]["mean"] == 124 - 120
    api.patch(f"/readings/{reading.pk}", {"sbp": 127, **WHY})
    assert (api.get(path).json()["status"], api.get(path).json()["result"]) == ("updating", None)
    run_queued()
    assert api.get(path).json()["result"]["sbp"]["mean"] == 127 - 120


def test_a_sponsor_gets_the_figures_and_no_subject_code(api, study, device, reference, reading, coordinator, sponsor):
    subject = actions.enrol_subject(study=study, code="ZEBRA", by=coordinator)
    session = actions.open_session(subject=subject, started_at=NOON, by=coordinator)
    actions.add_device_reading(session=session, device=device, taken_at=NOON, sbp=130, dbp=80, by=coordinator)
    run_queued()
    staff, sponsors = (caller.get(f"/devices/{device.pk}/result") for caller in (api, Caller(sponsor)))
    assert "ZEBRA" in staff.text
    assert "ZEBRA" not in sponsors.text
    assert sponsors.json()["result"]["sbp"] == staff.json()["result"]["sbp"]


def test_a_sponsor_gets_no_draft(request, api, study, sponsor):
    draft, caller = reports.draft(request.getfixturevalue), Caller(sponsor)
    assert caller.get(f"/studies/{study.pk}/reports").json()["count"] == 0
    for part in ("", "/pdf", "/bundle"):
        assert [each.get(f"/reports/{draft.pk}{part}").status_code for each in (api, caller)] == [200, 403]


def test_a_report_says_when_the_data_have_moved_on(request, api, reading):
    path = f"/reports/{reports.signed(request.getfixturevalue).pk}"
    assert api.get(path).json()["superseded"] is False
    api.patch(f"/readings/{reading.pk}", {"sbp": 127, **WHY})
    assert api.get(path).json()["superseded"] is None
    run_queued()
    assert api.get(path).json()["superseded"] is True


def test_a_damaged_pdf_is_not_sent(request, api):
    draft = reports.draft(request.getfixturevalue)
    draft.refresh_from_db()
    Path(draft.pdf.path).write_bytes(b"%PDF altered")
    assert "checksum" in problems(api.get(f"/reports/{draft.pk}/pdf"))[None]


def test_an_unknown_export_format_is_refused_by_name(api, study):
    for unknown in ("doc", "\0"):
        assert problems(api.get(f"/studies/{study.pk}/export", format=unknown)).keys() == {"format"}
