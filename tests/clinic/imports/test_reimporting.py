"""Rows that the study already has, and imports that are taken back."""

import random
from pathlib import Path

import pytest

from clinic.imports.committing import commit
from clinic.imports.models import ImportJob
from clinic.reports.inputs import gather
from clinic.spreadsheets import Sheet, write_xlsx
from clinic.studies import actions
from clinic.studies.models import CuffReference, DeviceEstimate, Session
from validation import evaluate

HEADER = "subject,ref_sbp,ref_dbp,device_sbp,device_dbp\n"
TIMED = "subject,time,ref_sbp,device_sbp\n"
ROW = "1,120,80,121,81\n"
SEQUENCE = (Path(__file__).parents[2] / "inputs/sequence.csv").read_text().splitlines(keepends=True)


@pytest.fixture
def other(study, coordinator):
    return actions.add_device(study=study, name="Monitor B", by=coordinator)


def assert_graded_as_the_whole_sequence(device):
    result = evaluate(gather(device.pk).dataset, "iso81060-2")
    assert (len(result.pairs), result.sbp.mean, result.sbp.sd) == pytest.approx((31, 0.5323, 4.6313), abs=1e-4)


def test_the_same_rows_add_nothing_even_as_a_workbook(wizard):
    wizard.imports(HEADER + ROW)
    workbook = write_xlsx([Sheet("pairs", HEADER.strip().split(","), [("1", 120, 80, 121, 81)])])
    for again in (HEADER + ROW, workbook):
        page = wizard.preview(again).text
        assert "Nothing to add" in page
        assert "1 device reading and 1 reference" in page
        wizard.commit()
    assert (DeviceEstimate.objects.count(), CuffReference.objects.count(), Session.objects.count()) == (1, 1, 1)


def test_an_honest_repeat_survives_in_a_grown_file(wizard):
    wizard.imports(HEADER + ROW * 2)
    counts = wizard.imports(HEADER + ROW * 3 + "1,120,80,125,81\n").counts
    assert (counts["known_readings"], counts["readings"], counts["references"], counts["sessions"]) == (2, 2, 2, 0)


def test_other_values_at_a_stored_time_are_a_problem(wizard):
    wizard.imports(TIMED + "1,2026-02-03 09:00,120,121\n")
    page = wizard.preview(TIMED + "1,2026-02-03 09:05,120,121\n1,2026-02-03 09:00,120,131\n")
    assert {(problem.row, problem.column) for problem in page.context["summary"]()["problems"]} == {(3, "time")}


def test_other_values_at_a_stored_step_are_a_problem(wizard):
    wizard.imports("".join(SEQUENCE))
    assert "at step T0, with other values" in wizard.preview("".join(SEQUENCE).replace(",159,93", ",158,93", 1)).text


def test_a_reading_corrected_or_voided_by_hand_does_not_come_back(wizard, device, coordinator):
    wizard.imports(HEADER + ROW + "1,130,80,131,81\n")
    first, second = device.estimates.all()
    actions.correct_device_reading(reading=first, sbp=112, reason="Misread", by=coordinator)
    actions.void_device_reading(reading=second, reason="Moved", by=coordinator)
    assert "Nothing to add" in wizard.preview(HEADER + ROW + "1,130,80,131,81\n").text


@pytest.mark.parametrize("seed", range(3))
def test_a_sequence_imported_as_it_grows_is_graded_like_the_whole(wizard, device, seed):
    chance = random.Random(seed)
    wizard.imports("".join([SEQUENCE[0], *(line for line in SEQUENCE[1:] if chance.random() < 0.7)]))
    wizard.imports("".join(SEQUENCE))
    assert CuffReference.objects.count() + device.estimates.count() == len(SEQUENCE) - 1
    assert_graded_as_the_whole_sequence(device)


def test_a_later_visit_that_repeats_one_value_by_chance_is_a_new_session(wizard):
    header = "subject,step,ref_sbp,device_sbp\n"
    wizard.imports(header + "1,R1,120,\n1,T1,,121\n1,R2,122,\n")
    counts = wizard.imports(header + "1,R1,120,\n1,T1,,131\n1,R2,126,\n").counts
    assert (counts["sessions"], counts["references"]) == (1, 2)


def test_a_second_devices_table_shares_the_references_that_it_repeats(wizard, device, other):
    wizard.imports(HEADER + ROW + "1,124,82,125,83\n", device=device.pk)
    wizard.imports(HEADER + "1,120,80,111,71\n1,124,82,115,73\n2,130,85,131,86\n", device=other.pk)
    scored = [[each.sbp for each in reference.estimates.all()] for reference in CuffReference.objects.all()]
    assert scored == [[121, 111], [125, 115], [131]]


def test_shared_references_outlast_the_first_undo_and_go_with_the_last(wizard, device, other):
    first = wizard.imports("".join(SEQUENCE), device=device.pk)
    reordered = sorted(SEQUENCE[1:], key=lambda line: line[:3], reverse=True)
    second = wizard.imports("".join([SEQUENCE[0], *reordered]), device=other.pk)
    assert second.counts["references"] == 0
    wizard.undo(first)
    assert not device.estimates.valid().exists()
    assert_graded_as_the_whole_sequence(other)
    wizard.undo(second)
    assert not CuffReference.objects.valid().exists()


def test_an_undone_import_is_void_and_audited_and_can_be_made_again(wizard, study, device):
    job = wizard.imports("".join(SEQUENCE))
    assert "required" in wizard.undo(job, reason=" ").text
    assert "Undone on" in wizard.undo(job).text
    assert "no readings to take back" in wizard.undo(job).text
    assert study.events.filter(verb="voided", reason="Wrong device").count() == len(SEQUENCE) - 1
    wizard.imports("".join(SEQUENCE))
    assert_graded_as_the_whole_sequence(device)


def test_rows_stored_while_a_job_was_preparing_are_not_stored_twice(wizard):
    wizard.preview(HEADER + ROW)
    wizard.browser.post(wizard.upload.get_absolute_url())
    store = commit(ImportJob.objects.get())
    wizard.imports(HEADER + ROW)
    store()
    assert DeviceEstimate.objects.count() == 1


def test_a_wide_tables_contradiction_names_its_row(wizard):
    header = "subject,time,ref_sbp_1,device_sbp_1,ref_sbp_5,device_sbp_5\n"
    wizard.imports(header + "1,2026-02-03 09:00,120,121,122,123\n")
    page = wizard.preview(header + "1,2026-02-03 09:00,120,121,122,133\n")
    assert {problem.row for problem in page.context["summary"]()["problems"]} == {2}
