from dataclasses import replace

import pytest

from tests import passing_studies
from tests.known_errors import study
from tests.study_edits import first_subjects, requirement, subjects_shuffled, with_subjects
from validation.evaluation import evaluate
from validation.protocols.protocol import Unfit
from validation.readings import Dataset, DeviceReading, Reference

PASSING = passing_studies.artery2010()


def judged(dataset):
    return evaluate(dataset, "artery2010")


def differences(*subjects):
    rows = [(str(code), error) for code, errors in enumerate(subjects) for error in errors]
    references = [Reference(f"r{row}", code, pwv_m_s=8.3) for row, (code, _) in enumerate(rows)]
    readings = [
        DeviceReading(f"d{row}", code, pwv_m_s=8.3 + error, reference_id=f"r{row}")
        for row, (code, error) in enumerate(rows)
    ]
    return Dataset((), tuple(references), tuple(readings))


def test_a_full_study_passes_in_any_order_of_subjects():
    result = judged(PASSING)
    assert result.verdict == "pass"
    assert all(each.topic for each in result.requirements)
    assert judged(subjects_shuffled(PASSING, 1)) == result


@pytest.mark.parametrize(
    ("mean", "sd", "grade"),
    [
        (0.5, 0.8, "excellent"),
        (-0.5, 0.8, "excellent"),
        (0.55, 0.8, "acceptable"),
        (0.5, 0.85, "acceptable"),
        (1.0, 1.5, "acceptable"),
        (-1.0, 1.5, "acceptable"),
        (1.05, 1.5, "poor"),
        (-1.05, 0, "poor"),
        (0, 1.55, "poor"),
    ],
)
def test_each_grade_holds_on_its_limit_and_not_past_it(mean, sd, grade):
    result = judged(differences([mean - sd], [mean], [mean + sd]))
    assert f"The ARTERY accuracy grade is {grade}." in result.notes
    assert result.verdict == ("fail" if grade == "poor" else "incomplete")


def test_it_says_when_rounding_decided():
    result = judged(differences([1.04], [1.04]))
    assert "1.0400 m/s" in requirement(result, "PWV mean difference").note
    assert "Rounding decided the grade" in result.notes[0]


def test_subjects_mean_differences_are_judged_and_each_weighs_the_same():
    result = judged(differences([-3, 0, 3], [0.6], [-2.7, 3.3]))
    assert requirement(result, "PWV mean difference").observed == "0.3 m/s"
    assert requirement(result, "PWV standard deviation").observed == "0.3 m/s"


@pytest.mark.parametrize(
    ("group", "age", "past"), [("under 30", 29, 30), ("30 to 60", 30, 29), ("30 to 60", 60, 61), ("over 60", 61, 60)]
)
@pytest.mark.parametrize(("count", "status"), [(25, "met"), (24, "unmet")])
def test_each_age_group_needs_25(group, age, past, count, status):
    result = judged(with_subjects(PASSING, "age", [age] * count + [past] * (90 - count)))
    found = requirement(result, f"Subjects aged {group}")
    assert (found.status, found.quota.have, found.quota.need) == (status, count, 25)


@pytest.mark.parametrize(("women", "verdict"), [(36, "pass"), (35, "incomplete"), (54, "pass"), (55, "incomplete")])
def test_each_sex_needs_40_per_cent(women, verdict):
    assert judged(with_subjects(PASSING, "sex", "F" * women + "M" * (90 - women))).verdict == verdict


def test_89_subjects_are_too_few():
    assert requirement(judged(first_subjects(PASSING, 89)), "Subjects").status == "unmet"


def test_every_subject_needs_three_readings():
    result = judged(replace(PASSING, readings=PASSING.readings[1:]))
    assert [each.name for each in result.requirements if each.status != "met"] == ["Subjects with 3 pairs"]


def test_pressures_without_pwv_are_unfit():
    with pytest.raises(Unfit, match="ref_pwv"):
        judged(study([1, 2, 3]))


@pytest.mark.parametrize(
    "young",
    [
        Dataset((), (), ()),
        Dataset((), (Reference("r", "1", 120, 80),), (DeviceReading("d", "1", withheld_reason="Noise"),)),
        replace(PASSING, references=()),
        first_subjects(PASSING, 1),
    ],
)
def test_a_young_study_is_incomplete(young):
    result = judged(young)
    assert (result.verdict, requirement(result, "PWV mean difference").status) == ("incomplete", "unknown")
