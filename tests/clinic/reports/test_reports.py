import hashlib
from io import BytesIO
from pathlib import Path

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.urls import reverse
from pypdf import PdfReader

from clinic.audit import trail
from clinic.jobs.queue import requeue
from clinic.jobs.runner import run_queued
from clinic.reports.actions import draft_report, retry, sign_report
from clinic.reports.inputs import Inputs, fingerprint
from clinic.reports.models import Report
from clinic.studies import actions
from clinic.studies.models import DeviceEstimate, Study
from tests.support import PASSWORD
from validation import evaluate, serialise


def verbs(report):
    return list(trail.history(report).order_by("id").values_list("verb", flat=True))


def download(browser, report):
    return browser.get(reverse("report-pdf", args=[report.pk]))


@pytest.fixture
def correct(reading, coordinator):
    return lambda: actions.correct_device_reading(reading=reading, sbp=130, reason="Misread", by=coordinator)


def test_the_sponsors_pdf_carries_the_signature_and_no_watermark(scored, clinician, sponsor, signed_in):
    def text(user):
        run_queued()
        pdf = PdfReader(BytesIO(download(signed_in(user), report).getvalue()))
        return " ".join(" ".join(page.extract_text() for page in pdf.pages).split())

    report = draft_report(device=scored, by=clinician)
    assert "DRAFT" in text(clinician)
    sign_report(report=report, password=PASSWORD, by=clinician)
    final = text(sponsor)
    assert "DRAFT" not in final
    assert "I have reviewed this report" in final


def test_the_frozen_inputs_give_the_frozen_result_and_hash(draft, correct):
    correct()
    run_queued()
    report = Report.objects.get()
    inputs = serialise.load(Inputs, report.inputs)
    assert evaluate(inputs.dataset, inputs.protocol) == report.load_result()
    assert report.load_result().sbp.mean == 4
    assert fingerprint(report.inputs) == report.inputs_sha256


def test_drafting_is_refused_while_results_update(scored, correct, coordinator):
    correct()
    with pytest.raises(ValidationError, match="updating"):
        draft_report(device=scored, by=coordinator)


def test_drafting_is_refused_with_nothing_scored(device, coordinator):
    run_queued()
    with pytest.raises(ValidationError, match="nothing to report"):
        draft_report(device=device, by=coordinator)


def test_an_unannounced_change_is_noticed_before_it_is_reported(scored, coordinator):
    DeviceEstimate.objects.update(sbp=140)
    with pytest.raises(ValidationError, match="updating"):
        draft_report(device=scored, by=coordinator)
    run_queued()
    assert draft_report(device=scored, by=coordinator).load_result().sbp.mean == 20


def test_only_changed_data_make_a_new_version(draft, correct, coordinator):
    assert draft_report(device=draft.device, by=coordinator) == draft
    correct()
    run_queued()
    assert draft_report(device=draft.device, by=coordinator).version == 2


def test_a_locked_study_can_be_reported_and_signed(scored, clinician, quick_pdf):
    Study.objects.update(locked=True)
    report = draft_report(device=scored, by=clinician)
    run_queued()
    assert sign_report(report=report, password=PASSWORD, by=clinician).is_signed


def test_a_sponsor_cannot_draft_and_a_coordinator_cannot_sign(draft, coordinator, sponsor):
    with pytest.raises(PermissionDenied):
        draft_report(device=draft.device, by=sponsor)
    with pytest.raises(PermissionDenied):
        sign_report(report=draft, password=PASSWORD, by=coordinator)


def test_a_wrong_password_is_refused_and_audited(draft, clinician, signed_in):
    page = signed_in(clinician).post(reverse("report-sign", args=[draft.pk]), {"password": "a guess"}).text
    assert "not your password" in page
    assert "a guess" not in page
    assert not Report.objects.get().is_signed
    assert verbs(draft)[-1] == "failed to sign"


def test_a_draft_cannot_be_signed_once_the_data_change(draft, correct, clinician):
    correct()
    with pytest.raises(ValidationError, match="changed since"):
        sign_report(report=draft, password=PASSWORD, by=clinician)


def test_a_draft_cannot_be_signed_before_its_pdf_exists(scored, clinician):
    with pytest.raises(ValidationError, match="not ready"):
        sign_report(report=draft_report(device=scored, by=clinician), password=PASSWORD, by=clinician)


def test_a_report_is_signed_once(signed, clinician):
    with pytest.raises(ValidationError, match="already signed"):
        sign_report(report=signed, password=PASSWORD, by=clinician)


def test_a_signed_pdf_outlives_changes_and_is_marked_superseded(signed, correct, sponsor, signed_in, quick_pdf):
    browser = signed_in(sponsor)
    assert "Superseded" not in browser.get(signed.get_absolute_url()).text
    correct()
    requeue(signed)
    run_queued()
    assert len(quick_pdf) == 2
    assert hashlib.sha256(download(browser, signed).getvalue()).hexdigest() == signed.signed_sha256
    assert "Superseded" in browser.get(signed.get_absolute_url()).text
    assert "Superseded" in browser.get(reverse("reports", args=[signed.study.pk])).text


def test_a_sponsor_never_gets_the_draft(draft, clinician, sponsor, signed_in):
    browser = signed_in(sponsor)
    for route in ("reports", "dashboard"):
        assert draft.get_absolute_url() not in browser.get(reverse(route, args=[draft.study.pk])).text
    sign_report(report=draft, password=PASSWORD, by=clinician)
    assert download(browser, draft).status_code == 302
    run_queued()
    assert download(browser, draft).getvalue() == b"%PDF signed"


def test_every_write_and_download_is_in_the_trail(signed, sponsor, signed_in):
    download(signed_in(sponsor), signed)
    assert verbs(signed) == ["drafted", "rendered", "signed", "rendered", "downloaded"]


@pytest.mark.parametrize("damage", [Path.unlink, lambda path: path.write_bytes(b"%PDF altered")])
def test_a_damaged_pdf_is_not_sent(signed, sponsor, signed_in, damage):
    damage(Path(signed.pdf.path))
    page = signed_in(sponsor).get(reverse("report-pdf", args=[signed.pk]), follow=True).text
    assert "does not match its checksum" in page


def test_a_failed_rendering_can_be_retried(scored, coordinator, quick_pdf):
    report = draft_report(device=scored, by=coordinator)
    Report.objects.update(state="failed")
    retry(job=report, by=coordinator)
    run_queued()
    assert Report.objects.get().pdf.read() == b"%PDF draft"


@pytest.mark.parametrize(("name", "stem"), [('../A "b";\r\nc', "a-b-c"), ("???", "device")])
def test_a_file_name_is_safe(scored, coordinator, signed_in, quick_pdf, name, stem):
    actions.correct_device(device=scored, name=name, reason="Renamed", by=coordinator)
    run_queued()
    report = draft_report(device=scored, by=coordinator)
    run_queued()
    headers = download(signed_in(coordinator), report).headers
    assert headers["Content-Disposition"] == f'attachment; filename="{stem}-report-v1-draft.pdf"'
    assert headers["Content-Type"] == "application/pdf"
