from dataclasses import replace

import pytest

from tests.sequential_studies import LEVELS, cohort, not_met, requirement, visit, with_subjects
from validation import evaluate
from validation.readings import Observation

# Each entry range is filled on its edge; the spare subjects go in the middle.
EDGES = [(89.5, 59.5)] * 8 + [(129.5, 79.5)] * 20 + [(160.5, 100.5)] * 20 + [(180.5, 110.5)] * 8
EDGES += [(130, 80)] * 15 + [(160, 100)] * 14
SOUND = [(0, 1, 2)] * 85


def judged(dataset):
    return evaluate(dataset, "bhs1993")


def rows(result, key):
    return {row[0]: row[1:] for table in result.tables if table.key == key for row in table.rows}


@pytest.mark.parametrize(
    ("within", "grade"),
    [((58, 85, 95), "B"), ((71, 91, 96), "A"), ((60, 85, 95), "A"), ((50, 75, 90), "B"), ((50, 75, 89), "C")],
)
def test_a_full_study_passes_with_grade_a_or_b(within, grade):
    a, b, c = within
    sizes = [5] * a + [10] * (b - a) + [15] * (c - b) + [16] * (100 - c)
    result = judged(cohort([(size,) * 3 for size in sizes], EDGES))
    assert (requirement(result, "SBP BHS").observed, result.verdict) == (grade, "fail" if grade == "C" else "pass")


@pytest.mark.parametrize(("index", "ranges"), [(0, "below"), (8, "0–"), (28, "1–"), (48, "above")])
def test_one_subject_short_in_an_entry_range_is_incomplete(index, ranges):
    assert judged(cohort(SOUND, EDGES)).verdict == "pass"
    result = judged(cohort(SOUND, [*EDGES[:index], LEVELS[2], *EDGES[index + 1 :]]))
    assert result.verdict == "incomplete"
    assert [ranges in name for name in not_met(result)] == [True, True]


@pytest.mark.parametrize(("age", "missed"), [(15, []), (80, []), (14, ["Age"]), (81, ["Age"])])
def test_subjects_are_15_to_80(age, missed):
    assert list(not_met(judged(with_subjects(cohort(SOUND, EDGES), age=[age])))) == missed


def test_the_kinder_side_is_chosen_for_all_readings_together_and_for_each_measure():
    result = judged(visit("a", errors=(0, 20, 30), drift=(0, 10, 20, 30), dbp_drift=(0, 0, 0, 9)))
    assert [(each.ref_sbp, each.ref_dbp) for each in result.pairs] == [(130, 80), (140, 80), (150, 80)]


def test_the_better_observer_gives_the_grade_however_far_apart_they_are():
    dataset = visit("a")
    heard = Observation(140, 80), Observation(120, 80)
    result = judged(
        replace(dataset, references=tuple(replace(r, sbp=130, observers=heard) for r in dataset.references))
    )
    assert (result.pair_count, result.sbp.bhs_grade) == (3, "A")
    table = rows(result, "bhs-observers")
    assert table["SBP, observer 1, before"][-2:] == ("D", "Observer’s grade")
    assert table["SBP, observer 2, before"][-2:] == ("A", "Final grade")


def test_low_medium_and_high_pressures_are_graded_apart():
    result = judged(cohort([(0,) * 3, (0, 0, 7), (20,) * 3], [(129, 70), (160, 70), (161, 70)]))
    assert [row[-1] for row in rows(result, "bhs-ranges").values()] == ["A", "A", "D", "A", "–", "–"]
    assert rows(result, "bhs-ranges")["SBP of 130–160 mmHg"][:2] == ("3", "66.7 %")
