from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from tests.known_errors import study
from validation import evaluate
from validation.readings import Settings


def requirement(result, name):
    return next(each for each in result.requirements if each.name == name)


def with_counts(within_5, within_10, within_15, total):
    """Errors of alternating sign that lie exactly on the limits."""
    sizes = [5] * within_5 + [10] * (within_10 - within_5) + [15] * (within_15 - within_10) + [16] * (total - within_15)
    return [size * (-1) ** index for index, size in enumerate(sizes)]


def with_moments(mean, sd, counts, total=211):
    """Errors with a given mean, SD and numbers within 5, 10 and 15: only those within 5 are free to move."""
    outer = with_counts(*counts, total)[counts[0] :]
    outer = [error - np.sign(error) * 4.5 if abs(error) < 16 else error for error in outer]
    inner = np.resize([1.0, -1.0], counts[0])
    inner -= inner.mean()

    def errors(scale):
        return [*(inner * scale + (mean * total - sum(outer)) / counts[0]), *outer]

    return errors(brentq(lambda scale: np.std(errors(scale), ddof=1) - sd, 0, 4.7))


def test_a_full_accurate_study_passes():
    result = evaluate(study([-2, 1, 4] * 85))
    assert (result.verdict, result.subjects, result.pair_count) == ("pass", 85, 255)
    assert result.headline == "On 255 pairs from 85 subjects, the device meets every requirement."
    assert "not a full validation protocol" in result.limitations[0]


# Abolhasani, Mousazadeh and Khoei, Tables 2 and 3: 211 subjects.
@pytest.mark.parametrize(
    ("mean", "sd", "counts"),
    [(-0.233, 4.538, (164, 197, 207)), (0.118, 4.218, (162, 202, 209)), (0.015, 3.235, (191, 209, 210))],
    ids=["SBP", "DBP", "MAP"],
)
def test_abolhasanis_tables_meet_aami_with_grade_a(mean, sd, counts):
    result = evaluate(study(with_moments(mean, sd, counts), each=1))
    assert (result.sbp.mean, result.sbp.sd) == pytest.approx((mean, sd))
    shares = result.sbp.within_5, result.sbp.within_10, result.sbp.within_15
    assert shares == pytest.approx([100 * count / 211 for count in counts])
    assert result.sbp.bhs_grade == "A"
    assert [each.name for each in result.requirements if each.status != "met"] == ["Pairs"]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("mean", "status", "by_rounding"), [(5, "met", False), (5.049, "met", True), (5.05, "unmet", False)]
)
def test_the_mean_is_judged_as_printed(sign, mean, status, by_rounding):
    judged = requirement(evaluate(study([sign * mean] * 255)), "SBP mean error")
    assert (judged.status, bool(judged.note)) == (status, by_rounding)


@pytest.mark.parametrize(
    ("sd", "status", "by_rounding"), [(8, "met", False), (8.049, "met", True), (8.05, "unmet", False)]
)
def test_the_sd_is_judged_as_printed(sd, status, by_rounding):
    judged = requirement(evaluate(study([0] * 255, [sd, -sd] * 127 + [0])), "DBP standard deviation")
    assert (judged.status, bool(judged.note)) == (status, by_rounding)


@pytest.mark.parametrize(
    ("counts", "grade", "below"), [((60, 85, 95), "A", "B"), ((50, 75, 90), "B", "C"), ((40, 65, 85), "C", "D")]
)
def test_a_grade_needs_all_three_shares(counts, grade, below):
    assert evaluate(study(with_counts(*counts, 100))).sbp.bhs_grade == grade
    for short in range(3):
        fewer = [count - (index == short) for index, count in enumerate(counts)]
        result = evaluate(study(with_counts(*fewer, 100)))
        assert result.sbp.bhs_grade == below
        assert requirement(result, "SBP BHS grade").status == ("met" if below == "B" else "unmet")


@pytest.mark.parametrize(("counts", "grade"), [((58, 85, 95), "B"), ((71, 91, 96), "A")])
def test_published_shares_get_their_published_grade(counts, grade):
    assert evaluate(study(with_counts(*counts, 100))).sbp.bhs_grade == grade


def test_a_share_that_passes_by_rounding_says_so():
    judged = requirement(evaluate(study(with_counts(999, 2000, 2000, 2000))), "SBP BHS grade")
    assert (judged.observed, judged.status) == ("B", "met")
    assert "the grade is C" in judged.note


@pytest.mark.parametrize(
    ("dataset", "short"),
    [(study([0] * 254), "pairs (at least 255)"), (study([0] * 336, each=4), "subjects (at least 85)")],
)
def test_one_pair_or_one_subject_short_is_incomplete(dataset, short):
    result = evaluate(dataset)
    assert result.verdict == "incomplete"
    assert result.headline.endswith(f"short of {short}.")


def test_a_study_without_dbp_cannot_pass():
    result = evaluate(study([0] * 255, [None] * 255))
    assert (result.verdict, result.dbp, result.map) == ("incomplete", None, None)
    assert "no DBP pairs" in result.headline


def test_dbp_must_reach_the_sample_size_by_itself():
    result = evaluate(study([0] * 255, [None] + [0] * 254))
    assert (result.verdict, requirement(result, "Pairs").observed) == ("incomplete", "255 (254 with DBP)")


def test_a_missed_criterion_fails_even_a_small_study():
    assert evaluate(study([9, 10, 11])).verdict == "fail"


@pytest.mark.parametrize("errors", [[], [30]])
def test_no_pair_or_one_pair_gives_no_verdict(errors):
    result = evaluate(study(errors))
    assert result.verdict == "incomplete"
    assert {each.status for each in result.requirements if each.accuracy} == {"unknown"}


def test_map_is_reported_and_not_judged():
    dataset = study([0] * 255)
    references = tuple(replace(each, map=80) for each in dataset.references)
    readings = tuple(replace(each, map=100) for each in dataset.readings)
    result = evaluate(replace(dataset, references=references, readings=readings))
    assert (result.verdict, result.map.mean, result.map.derived_pairs) == ("pass", 20, 0)


def test_a_cuffless_result_carries_a_caution():
    result = evaluate(replace(study([0] * 255), settings=Settings(cuffless=True)))
    assert "repeating its calibration" in result.notes[0]
