from dataclasses import replace
from datetime import timedelta

import pytest

from tests import passing_studies
from tests.known_errors import study
from tests.study_edits import first_subjects, requirement, subjects_shuffled, with_settings, with_subjects, without
from validation.evaluation import evaluate
from validation.readings import Dataset, DeviceReading, Reference

PASSING = passing_studies.ieee1708()
TIMING = "Timing before recalibration"


def judged(dataset):
    return evaluate(dataset, "ieee1708")


def exact(pressures, phase, **fields):
    """One faultless pair for each subject."""
    references = [Reference(f"r{row}", str(row), *each) for row, each in enumerate(pressures)]
    readings = [
        DeviceReading(f"d{row}", str(row), *each, phase=phase, reference_id=f"r{row}", **fields)
        for row, each in enumerate(pressures)
    ]
    return Dataset((), tuple(references), tuple(readings))


def in_phase(phase, edit):
    return replace(PASSING, readings=tuple(edit(each) if each.phase == phase else each for each in PASSING.readings))


def test_a_full_study_passes_in_any_order_of_subjects():
    result = judged(PASSING)
    assert (result.verdict, result.deviations) == ("pass", ())
    assert all(each.topic for each in result.requirements)
    assert judged(subjects_shuffled(PASSING, 1)) == result


@pytest.mark.parametrize(
    ("errors", "grade"),
    [
        *(([size, -size], grade) for size, grade in zip((5, 5.05, 6, 6.05, 7, 7.05), "ABBCCD", strict=True)),
        ([5, 5], "A"),
        ([11, -1], "B"),
        ([11, -0.9], "D"),
        ([-12, 2], "C"),
        ([-12, 1.9], "D"),
    ],
)
def test_pairs_with_no_phase_are_graded_on_each_limit_and_past_it(errors, grade):
    for measure, dataset in (("SBP", study(errors)), ("DBP", study([0, 0], errors))):
        result = judged(dataset)
        assert requirement(result, f"{measure} grade (all pairs)").observed.startswith(grade)
        assert result.verdict == ("fail" if grade == "D" else "incomplete")


def test_it_says_when_rounding_decided():
    assert "7.0400" in requirement(judged(study([7.04, -7.04])), "SBP grade (all pairs)").note


@pytest.mark.parametrize("phase", ["static", "change", "recalibration"])
def test_one_bad_phase_fails_a_device_whose_overall_grade_would_do(phase):
    result = judged(in_phase(phase, lambda each: replace(each, sbp=each.sbp + 7)))
    assert requirement(result, "SBP grade (all pairs)").status == "met"
    assert result.verdict == "fail"
    assert "The IEEE 1708 grade is D, that of the worst cell." in result.notes


def test_a_device_that_repeats_its_calibration_fails_the_induced_change():
    readings = tuple(replace(each, sbp=each.calibration_sbp, dbp=each.calibration_dbp) for each in PASSING.readings)
    result = judged(replace(PASSING, readings=readings))
    assert requirement(result, "SBP grade (static)").status == "met"
    assert requirement(result, "SBP grade (induced change)").status == "unmet"


@pytest.mark.parametrize(("count", "status"), [(85, "met"), (84, "unmet")])
def test_85_subjects_are_needed_in_each_phase(count, status):
    result = judged(first_subjects(PASSING, count))
    counted = [each for each in result.requirements if each.required == "at least 85"]
    assert [each.status for each in counted] == [status] * 4


def test_two_pairs_do_not_complete_a_phase():
    result = judged(replace(PASSING, readings=PASSING.readings[1:]))
    assert requirement(result, "Subjects with 3 static pairs").quota.have == 87


@pytest.mark.parametrize(("women", "verdict"), [(26, "pass"), (25, "incomplete"), (62, "pass"), (63, "incomplete")])
def test_each_sex_needs_26(women, verdict):
    assert judged(with_subjects(PASSING, "sex", "F" * women + "M" * (88 - women))).verdict == verdict


@pytest.mark.parametrize(
    ("category", "pressures"),
    [
        ("under 120/80", [(119, 79), (119.9, 60), (90, 79.9)]),
        ("120–139/80–89", [(120, 70), (110, 80), (139, 89)]),
        ("140–159/90–99", [(140, 70), (110, 90), (159, 99)]),
        ("160/100 or more", [(160, 70), (130, 100), (200, 120)]),
    ],
)
def test_each_category_needs_21_and_the_higher_pressure_decides(category, pressures):
    name = f"Subjects with entry BP {category}"
    assert requirement(judged(exact(pressures * 7, "rest")), name).status == "met"
    assert requirement(judged(exact((pressures * 7)[1:], "rest")), name).status == "unmet"


def test_the_entry_pressure_is_r0_where_there_is_one_and_never_an_induced_pressure():
    name, resting = "Subjects with entry BP 160/100 or more", exact([(110, 70)], "static")
    entered = replace(resting, references=(Reference("entry", "0", 165, 95, step="R0"), *resting.references))
    assert requirement(judged(entered), name).quota.have == 1
    assert requirement(judged(exact([(170, 105)] * 21, "change")), name).status == "unknown"


def induced(changes):
    pressures = [(140 + sbp, 80 + dbp) for sbp, dbp in changes]
    result = judged(exact(pressures, "Induced change", calibration_sbp=140, calibration_dbp=80))
    return [each for each in result.requirements if each.topic == "Induced change"]


@pytest.mark.parametrize(
    ("changes", "band"),
    [
        ([(-30, -20), (-15, -10)], 0),
        ([(-14.9, -9.9), (-0.1, -0.1)], 1),
        ([(0, 0), (14.9, 9.9)], 2),
        ([(15, 10), (30, 20)], 3),
        ([(-30.1, -20.1), (30.1, 20.1)], None),
    ],
)
def test_a_change_falls_in_one_band_at_most(changes, band):
    assert [each.quota.have for each in induced(changes)] == [2 * (index == band) for index in range(4)] * 2


@pytest.mark.parametrize(("short", "status"), [(0, "met"), (1, "unmet")])
def test_the_shares_of_changes_are_minima(short, status):
    bands = {(-20, -15): 136, (-5, -5): 341, (5, 5): 341, (20, 15): 136}
    changes = [change for change, count in bands.items() for _ in range(count - short)]
    assert {each.status for each in induced(changes + [(40, 30)] * (1000 - len(changes)))} == {status}


def test_a_calibration_reference_stands_in_for_the_columns_but_a_later_one_never_does():
    firsts = PASSING.readings[::9]
    bare = without(without(PASSING, "calibration_sbp"), "calibration_dbp")
    for shift, verdict in ((timedelta(minutes=-5), "pass"), (timedelta(hours=5), "incomplete")):
        calibrations = tuple(
            Reference(
                f"c{r.id}", r.subject, r.calibration_sbp, r.calibration_dbp, time=r.time + shift, calibration=True
            )
            for r in firsts
        )
        assert judged(replace(bare, references=calibrations + bare.references)).verdict == verdict


@pytest.mark.parametrize(("age_s", "status"), [(77_760, "met"), (77_759, "unmet")])
def test_the_last_phase_must_come_late_in_the_calibrations_life(age_s, status):
    result = judged(in_phase("recalibration", lambda each: replace(each, calibration_age_s=age_s)))
    assert requirement(result, TIMING).status == status


def test_without_calibration_ages_time_runs_from_the_first_reading():
    timed = without(PASSING, "calibration_age_s")
    assert judged(timed).verdict == "pass"
    assert requirement(judged(with_settings(timed, calibration_valid_s=7 * 86_400)), TIMING).status == "unmet"


@pytest.mark.parametrize(
    ("dataset", "advice"),
    [
        (without(PASSING, "phase", ""), "“phase”"),
        (without(PASSING, "calibration_sbp"), "“calibration_sbp”"),
        (without(without(PASSING, "calibration_age_s"), "time"), "“time”"),
        (with_settings(PASSING, calibration_valid_s=None), "calibration is valid"),
    ],
)
def test_what_is_absent_is_unknown_and_says_what_to_supply(dataset, advice):
    result = judged(dataset)
    left = [each for each in result.requirements if each.status != "met"]
    assert result.verdict == "incomplete"
    assert {each.status for each in left} == {"unknown"}
    assert any(advice in each.note for each in left)


def test_a_study_with_no_readings_or_no_dbp_is_incomplete():
    assert judged(Dataset((), (), ())).verdict == judged(without(PASSING, "dbp")).verdict == "incomplete"
