import pytest
from django.urls import reverse

from clinic.audit import trail
from clinic.cli import main
from clinic.jobs.runner import run_queued
from clinic.reports.actions import draft_report
from clinic.reports.bundle import read_bundle
from clinic.reports.models import Report
from clinic.studies import actions


@pytest.fixture
def next_version(scored, coordinator):
    def draft():
        run_queued()
        report = draft_report(device=scored, by=coordinator)
        run_queued()
        return report

    return draft


def test_a_new_version_says_what_changed_on_its_page_and_in_its_pdf(
    signed, study, session, reading, coordinator, next_version, quick_pdf, signed_in
):
    why = {"reason": "Checked", "by": coordinator}
    actions.correct_device_reading(reading=reading, sbp=130, **why)
    extra = actions.add_device_reading(session=session, device=signed.device, sbp=99, by=coordinator)
    actions.void_device_reading(reading=extra, **why)
    actions.set_subject_status(
        subject=actions.enrol_subject(study=study, code="8", by=coordinator), status="withdrawn", **why
    )
    actions.correct_study(study=study, name="Renamed", pairing_window_s=60, recruiting=False, **why)
    report = next_version()
    assert report.changes == [
        "Compared with version 1, the last signed version.",
        "The verdict is still incomplete.",
        "SBP mean error (SD) changed from 4.0 (–) to 10.0 (–) mmHg.",
        "MAP mean error (SD) changed from 0.7 (–) to 2.7 (–) mmHg.",
        "Subjects: 1 added, 1 excluded or withdrawn.",
        "Device readings: 1 added, 1 corrected, 1 voided.",
        "Pairing window (s) changed from 120 to 60.",
        "Study’s name changed from “Upper-arm study” to “Renamed”.",
        "Marked as interim changed from yes to no.",
    ]
    assert (quick_pdf[0].changes, quick_pdf[-1].changes) == ((), tuple(report.changes))
    assert "1 added, 1 corrected, 1 voided" in signed_in(coordinator).get(report.get_absolute_url()).text


def test_an_unsigned_draft_hides_no_change_from_the_reader_of_the_signed_version(
    signed, reading, reference, coordinator, next_version
):
    actions.correct_device_reading(reading=reading, sbp=130, reason="Misread", by=coordinator)
    next_version()
    actions.correct_reference(reference=reference, obs1_sbp=122, reason="Misread", by=coordinator)
    assert {"References: 1 corrected.", "Device readings: 1 corrected."} < set(next_version().changes)


def test_new_software_is_named(draft, next_version):
    Report.objects.update(software_version="0.0.1")
    assert next_version().changes[-1].startswith("Software changed from Pulseproof 0.0.1 to ")


@pytest.mark.parametrize("options", [{}, {"update_fields": ["verdict"]}])
def test_a_report_cannot_be_saved_over(draft, options):
    draft.verdict = "pass"
    with pytest.raises(TypeError, match="never changes"):
        draft.save(**options)


def test_a_report_is_superseded_by_a_protocol_that_gives_no_result(signed, study, coordinator, sponsor, signed_in):
    actions.correct_study(study=study, protocol="artery2010", reason="Wrong", by=coordinator)
    run_queued()
    assert "Superseded" in signed_in(sponsor).get(signed.get_absolute_url()).text


def test_the_sponsors_bundle_is_frozen_audited_and_verifies(signed, reading, coordinator, sponsor, signed_in, tmp_path):
    actions.correct_device_reading(reading=reading, sbp=130, reason="Misread", by=coordinator)
    run_queued()
    path = tmp_path / "evidence.zip"
    path.write_bytes(signed_in(sponsor).get(reverse("report-bundle", args=[signed.pk])).getvalue())
    assert main(["verify", str(path)]) == 0
    files = read_bundle(path)
    assert (files["report.pdf"], b",007,124,79," in files["readings.csv"]) == (b"%PDF signed", True)
    assert trail.history(signed).get(verb="downloaded").new["sha256"] == signed.bundle_sha256
