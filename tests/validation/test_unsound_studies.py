"""Studies with good figures and an unsound procedure, each beside the sound study that it resembles."""

from dataclasses import replace
from datetime import timedelta

import pytest

from clinic.imports.readings import read_readings
from clinic.reports.bundle import read_bundle, verify_bundle, write_bundle
from tests import passing_studies
from tests.known_errors import study
from tests.sequential_studies import cohort, edited, excluded, joined, not_met, visit, with_subjects
from tests.study_edits import requirement, with_settings, without
from validation import evaluate
from validation.readings import Cuff

ISO, SEQUENTIAL = "iso81060-2", ("iso81060-2", "bhs1993", "esh-ip2010")
CUFF_STUDY = cohort([(0, 1, 2)] * 85, gap_s=60)
IEEE = without(passing_studies.ieee1708(), "calibration_age_s")


def table(steps):
    """One subject's rows with no times. After a step, “!” makes the observers disagree or the device fail."""
    cells = {"R": "120,80,120,80,,", "R!": "130,80,120,80,,", "T": ",,,,121,81", "T!": ",,,,,"}
    rows = [f"a,{step[:2]},{cells[step[0] + step[2:]]}" for step in steps.split()]
    header = "subject,step,obs1_sbp,obs1_dbp,obs2_sbp,obs2_dbp,device_sbp,device_dbp"
    return read_readings("\n".join([header, *rows]).encode(), "a.csv").dataset


def readings_edited(dataset, edit):
    return replace(dataset, readings=tuple(map(edit, dataset.readings)))


@pytest.mark.parametrize("protocol", SEQUENTIAL)
@pytest.mark.parametrize(
    ("middle", "status"),
    [
        ("R2 T2 T2 R3", "unmet"),
        ("R2 T2! T2 R3", "met"),
        ("R2 T2 T2! T2 R3", "unmet"),
        ("R2 T2 R3! T2 R3", "met"),
        ("R2! T2 R2 T2 R3", "met"),
        ("R2! R2 T2 T2 R3", "unmet"),
        ("R2 T2 R3! T2 T2 R3", "unmet"),
    ],
)
def test_a_valid_reading_is_repeated_only_beside_a_void_reference(protocol, middle, status):
    result = evaluate(table(f"R0 T0 R1 T1 {middle} T3 R4"), protocol)
    assert requirement(result, "Repeated device readings").status == status


def test_a_voided_reading_may_be_repeated_and_many_earn_a_caution():
    voided = [replace(each, id=f"v{each.id}", void_reason="Moved") for each in CUFF_STUDY.readings[2::4]]
    result = evaluate(replace(CUFF_STUDY, readings=(*voided, *CUFF_STUDY.readings)), ISO)
    assert result.verdict == "pass"
    assert "voided 85 of the device’s 425 readings (20.0 %)" in result.notes[0]


@pytest.mark.parametrize("protocol", SEQUENTIAL)
def test_rows_out_of_order_are_found_without_times_and_from_the_bundle(protocol, tmp_path):
    assert requirement(evaluate(table("R0 T0 R1 T1 R2 T2 R3 T3 R4"), protocol), "Order of readings").status == "met"
    dataset = table("R0 R1 R2 R3 R4 T0 T1 T2 T3")
    result = evaluate(dataset, protocol)
    assert requirement(result, "Order of readings").status == "unmet"
    path = tmp_path / "bundle.zip"
    path.write_bytes(write_bundle(dataset=dataset, protocol=protocol, result=result, pdf=b"", names={}))
    assert verify_bundle(read_bundle(path)).differences == ()


def test_times_outrank_the_order_of_rows():
    dataset = edited(edited(visit("a", gap_s=60), "aT1", position=9), "aR2", position=2)
    assert requirement(evaluate(dataset, ISO), "Order of readings").status == "met"


@pytest.mark.parametrize("gap_s", [None, 0])
def test_unchecked_spacing_is_said_beside_a_pass(gap_s):
    result = evaluate(cohort([(0, 1, 2)] * 85, gap_s=gap_s), ISO)
    assert result.verdict == "pass"
    assert "could not be checked for 85 subjects" in result.notes[0]


def test_an_arm_outside_its_cuff_or_an_unknown_cuff_leaves_the_study_incomplete():
    assert not_met(evaluate(with_subjects(CUFF_STUDY, cuff=[" m"], arm_cm=[22]), ISO)) == {}
    assert not_met(evaluate(with_subjects(CUFF_STUDY, cuff=["XL"]), ISO)) == {"Cuff used": "unmet"}
    unnamed = with_settings(CUFF_STUDY, cuffs=(Cuff("22–38 cm", 22, 38),))
    assert not_met(evaluate(with_subjects(unnamed, cuff=["Adult"]), ISO)) == {}
    two = with_settings(CUFF_STUDY, cuffs=(Cuff("M", 22, 30), Cuff("L", 30, 38)))
    assert not_met(evaluate(with_subjects(two, cuff=["L"]), ISO)) == {"Cuff fit": "unmet"}


def test_a_stated_method_that_contradicts_the_protocol_is_unmet():
    result = evaluate(with_settings(CUFF_STUDY, reference_method="finger_cuff"), ISO)
    assert not_met(result) == {"Reference method": "unmet"}


def test_bhs_does_not_count_a_subject_with_two_pairs():
    short = visit("b", errors=(0, 0), drift=(0, 0, 0), dbp_drift=(0, 0, 0))
    result = evaluate(joined([visit("a"), short]), "bhs1993")
    assert (result.subjects, list(excluded(result))) == (1, ["b"])


def copied(dataset, count):
    references, readings = dataset.references[:count], dataset.readings[:count]
    references = [replace(each, id=f"c{each.id}") for each in references]
    readings = [replace(each, id=f"c{each.id}", reference_id=f"c{each.reference_id}") for each in readings]
    return replace(dataset, references=(*dataset.references, *references), readings=(*dataset.readings, *readings))


@pytest.mark.parametrize(("count", "verdict"), [(2, "pass"), (3, "incomplete")])
def test_more_copies_than_chance_explains_leave_a_study_incomplete(count, verdict):
    for protocol, dataset in (("aami-bhs", IEEE), ("iso81060-3", passing_studies.iso81060_3())):
        result = evaluate(copied(dataset, count), protocol)
        assert result.verdict == verdict
        assert f"{count} pairs with another’s" in result.deviations[0]


@pytest.mark.parametrize("hours", [(0, 0), (22, 23)])
def test_dates_without_a_time_of_day_prove_no_copy(hours):
    def dated(each):
        number = int(each.subject)
        return replace(each, time=passing_studies.START.replace(hour=hours[number % 2]) + timedelta(days=number))

    assert evaluate(copied(readings_edited(study([0] * 255), dated), 255)).verdict == "pass"


def test_new_calibration_values_restart_the_clock():
    assert not_met(evaluate(IEEE, "ieee1708")) == {}
    renewed = readings_edited(IEEE, lambda e: replace(e, calibration_sbp=99) if e.phase == "recalibration" else e)
    assert not_met(evaluate(renewed, "ieee1708")) == {"Timing before recalibration": "unmet"}


@pytest.mark.parametrize("minutes", [21, 60])
def test_phases_that_meet_or_swap_are_out_of_order(minutes):
    early = timedelta(minutes=minutes)
    moved = readings_edited(IEEE, lambda e: replace(e, time=e.time - early) if e.phase == "change" else e)
    assert not_met(evaluate(moved, "ieee1708")) == {"Order of phases": "unmet"}


def test_expiry_uses_the_elapsed_time_and_spares_a_device_with_no_calibration():
    assert "264 scored readings" in evaluate(with_settings(IEEE, calibration_valid_s=7200), "ieee1708").deviations[0]
    assert evaluate(with_settings(CUFF_STUDY, calibration_valid_s=60), ISO).deviations == ()


@pytest.mark.parametrize(("minutes", "status"), [(130, "met"), (131, "unknown"), (1440, "unknown")])
def test_117_minutes_of_readings_show_stability_for_a_period_of_130_at_most(minutes, status):
    result = evaluate(with_settings(passing_studies.iso81060_3(), stability_period_s=60 * minutes), "iso81060-3")
    assert {each.status for each in result.requirements if each.topic == "Stability"} == {status}
    assert any("cover 0 to 1.95 h" in note for note in result.notes)


def test_grades_state_their_limits_and_their_precision():
    assert "≤ 5, 6 or 7 mmHg" in requirement(evaluate(IEEE, "ieee1708"), "SBP grade (static)").required
    assert "rounded to 0.1 m/s" in evaluate(passing_studies.artery2010(), "artery2010").notes[1]
