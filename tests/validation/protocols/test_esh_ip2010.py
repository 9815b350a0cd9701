from dataclasses import replace

import pytest

from tests.sequential_studies import cohort, excluded, not_met, requirement, visit, with_subjects
from validation import evaluate

LEVELS = ((129.5, 79.5), (130, 100), (160.5, 100.5))
SOUND = [(0, 1, 2)] * 33


def judged(dataset):
    return evaluate(dataset, "esh-ip2010")


def with_counts(within, mostly, never):
    """33 subjects with these counts of errors within 5, 10 and 15, and of subjects in part 2."""
    a, b, c = within
    once = 33 - mostly - never
    thrice = a - once - 2 * mostly
    assert 0 <= thrice <= mostly
    far = iter([10] * (b - a) + [15] * (c - b) + [16] * (99 - c))
    closes = [3] * thrice + [2] * (mostly - thrice) + [1] * once + [0] * never
    return cohort([[5] * close + [next(far) for _ in range(3 - close)] for close in closes], LEVELS)


def test_the_published_pass_passes_and_the_published_failure_fails():
    assert judged(with_counts((86, 98, 99), 31, 1)).verdict == "pass"
    result = judged(with_counts((42, 75, 89), 13, 10))
    assert (result.verdict, len(not_met(result))) == ("fail", 4)


@pytest.mark.parametrize(
    ("within", "mostly", "never", "missed"),
    [
        ((73, 87, 93), 24, 3, ""),
        ((65, 87, 96), 24, 3, ""),
        ((73, 81, 96), 24, 3, ""),
        ((72, 87, 93), 24, 3, "two of three"),
        ((73, 86, 93), 24, 3, "two of three"),
        ((65, 87, 95), 24, 3, "two of three"),
        ((64, 87, 96), 24, 3, "all of three"),
        ((73, 80, 96), 24, 3, "all of three"),
        ((73, 87, 92), 24, 3, "all of three"),
        ((73, 87, 96), 23, 3, "two or three SBP"),
        ((73, 87, 96), 24, 4, "no SBP error"),
    ],
)
def test_each_count_is_met_on_its_limit_and_fails_just_past_it(within, mostly, never, missed):
    result = judged(with_counts(within, mostly, never))
    assert result.verdict == ("fail" if missed else "pass")
    assert [missed in name for name in not_met(result)] == ([True] if missed else [])


def test_a_reading_takes_the_nearer_reference_and_the_earlier_on_a_tie():
    result = judged(visit("a", errors=(5, 16, 21), drift=(0, 10, 20, 30), dbp_drift=(4, 0, 6, 6)))
    assert [(each.ref_sbp, each.ref_dbp) for each in result.pairs] == [(120, 80), (140, 80), (140, 86)]


@pytest.mark.parametrize(("bad", "verdict"), [(3, "incomplete"), (4, "fail")])
def test_a_young_study_fails_only_when_it_cannot_recover(bad, verdict):
    assert judged(cohort([(6, 6, 6)] * bad, LEVELS)).verdict == verdict


@pytest.mark.parametrize("count", [32, 34])
def test_a_study_needs_exactly_33_subjects(count):
    result = judged(cohort([(0, 1, 2)] * count, LEVELS))
    assert (result.verdict, not_met(result)["Subjects"]) == ("incomplete", "unmet")


def test_a_subject_with_two_pairs_is_excluded():
    assert excluded(judged(visit("a", errors=(0, 0)))) == {"a": "Only 2 valid pairs; the protocol needs 3"}


@pytest.mark.parametrize(
    ("columns", "missed"),
    [
        ({"age": [25], "sex": "M" * 10 + "F" * 23}, []),
        ({"age": [24]}, ["Age"]),
        ({"sex": "M" * 9 + "F" * 24}, ["Men"]),
    ],
)
def test_age_and_sex_on_their_limits_and_past_them(columns, missed):
    assert list(not_met(judged(with_subjects(cohort(SOUND, LEVELS), **columns)))) == missed


@pytest.mark.parametrize(("low", "status"), [(9, "unmet"), (10, "met"), (12, "met"), (13, "unmet")])
def test_each_entry_range_holds_10_to_12_subjects(low, status):
    result = judged(cohort(SOUND, [LEVELS[0]] * low + [LEVELS[1]] * 33))
    assert requirement(result, "Subjects with entry SBP below").status == status


@pytest.mark.parametrize(("low", "status"), [(21, "unmet"), (22, "met"), (44, "met"), (45, "unmet")])
def test_each_range_holds_22_to_44_pairs(low, status):
    whole, rest = divmod(low, 3)
    errors = [(0, 0, 0)] * whole + [(0,) * rest + (20,) * (3 - rest)]
    dataset = cohort(errors, [(120, 70)])
    last = visit(f"{whole:03}", (120, 70), errors[-1], drift=(0,) * rest + (20,) * (4 - rest))
    result = judged(replace(dataset, references=(*dataset.references[:-5], *last.references)))
    found = requirement(result, "Pairs with reference SBP below")
    assert (found.observed, found.status) == (str(low), status)
