from dataclasses import replace
from datetime import timedelta
from itertools import combinations
from random import Random
from statistics import fmean, quantiles

import pytest

from tests import passing_studies
from tests.known_errors import study
from tests.study_edits import first_subjects, requirement, subjects_shuffled, with_settings, with_subjects, without
from validation.evaluation import evaluate
from validation.protocols.iso81060_3 import independent_pairs
from validation.protocols.repeated import analyse
from validation.readings import Dataset, DeviceReading, Reference, Settings

PASSING = passing_studies.iso81060_3()
LABELS = ("SBP", "DBP", "MAP")


def judged(dataset):
    return evaluate(dataset, "iso81060-3")


def monitored(label, *subjects):
    """Each subject is a list of seconds, reference and device. Changes count within 60 s, and a period is an hour."""
    references, readings = [], []
    for code, rows in enumerate(subjects):
        for seconds, reference, device in rows:
            key, time = str(len(readings)), passing_studies.START + timedelta(seconds=seconds)
            references.append(Reference(key, str(code), **{label.lower(): reference}))
            readings.append(DeviceReading(key, str(code), time=time, reference_id=key, **{label.lower(): device}))
    return Dataset((), tuple(references), tuple(readings), Settings(change_interval_s=60, stability_period_s=3600))


def steady(errors, start_s=0):
    return [(start_s + index, 100.3, 100.3 + error) for index, error in enumerate(errors)]


def changes(result):
    return sum(int(table.rows[0][2].replace(",", "")) for table in result.tables if table.key == "iso3-change")


def test_a_full_study_passes_in_any_order_of_subjects():
    result = judged(PASSING)
    assert (result.verdict, result.deviations) == ("pass", ())
    assert all(each.topic for each in result.requirements)
    assert judged(subjects_shuffled(PASSING, 1)) == result


def test_the_worked_example_is_reproduced():
    found = analyse([(1, 2, 3), (4, 6, 8), (-3, -2, 2)])
    figures = found.mean, found.corrected_sd, found.icc, found.independent_pairs
    assert figures == pytest.approx((2.333, 3.873, 0.7333, 4.6), abs=5e-4)
    (table,) = [t for t in judged(study([1, 2, 3, 4, 6, 8, -3, -2, 2])).tables if t.key == "iso3-accuracy"]
    assert table.rows[0] == ("SBP", "3", "9", "2.3", "3.9", "0.73", "4.6")


def test_unequal_counts_are_weighted():
    # f = 8/3, B = 48, W = 1.5: the variance between subjects is 17.4375.
    found = analyse([(0, 2), (6, 6, 8, 8)])
    assert (found.corrected_sd**2, found.icc) == pytest.approx((18.9375, 17.4375 / 18.9375))


def test_a_negative_variance_between_subjects_counts_as_zero():
    found = analyse([(-2, 0, 2), (-2, 0, 2)])
    assert (found.corrected_sd, found.icc, found.independent_pairs) == (2, 0, 6)


def test_a_constant_offset_moves_only_the_mean():
    random = Random(3)
    groups = [[random.gauss(subject, 4) for _ in range(2 + subject)] for subject in range(8)]
    before, after = analyse(groups), analyse([[error + 7 for error in group] for group in groups])
    assert (after.mean - 7, after.corrected_sd, after.icc) == pytest.approx(
        (before.mean, before.corrected_sd, before.icc)
    )


def test_a_variance_that_cannot_be_split_is_the_ordinary_one():
    alone, once_each = analyse([(1, 3, 5)]), analyse([(1,), (3,), (5,)])
    assert (alone.corrected_sd, alone.independent_pairs) == (2, None)
    assert (once_each.corrected_sd, once_each.independent_pairs) == (2, 3)


@pytest.mark.parametrize("label", LABELS)
@pytest.mark.parametrize(
    ("figure", "errors", "status"),
    [
        ("mean error", [6, 6], "met"),
        ("mean error", [-6, -6], "met"),
        ("mean error", [6, 6.1], "unmet"),
        ("mean error", [-6, -6.1], "unmet"),
        ("corrected SD", [-10, 0, 10], "met"),
        ("corrected SD", [-10.05, 0, 10.05], "unmet"),
    ],
)
def test_accuracy_holds_on_its_limit_and_not_past_it_overall_and_in_a_period(label, figure, errors, status):
    overall = judged(monitored(label, steady(errors), steady(errors)))
    assert requirement(overall, f"{label} {figure}").status == status
    drifting = steady([0] * 20) + steady(errors, 4000)
    late = judged(monitored(label, drifting, drifting))
    assert requirement(late, f"{label} {figure}").status == "met"
    in_period = requirement(late, f"{label} {figure} in each period")
    assert (in_period.status, in_period.accuracy) == (status, True)
    assert "1 h to 2 h" in in_period.observed


@pytest.mark.parametrize(("worth", "status"), [(278, "met"), (277.95, "met"), (277.94, "unmet")])
def test_278_independent_pairs_are_needed_but_fewer_fail_no_device(worth, status):
    found = independent_pairs("SBP", worth)
    assert (found.status, found.accuracy, bool(found.note)) == (status, False, worth == 277.95)


def test_many_readings_with_a_fixed_error_in_each_subject_are_worth_one_each():
    result = judged(study([subject % 5 for subject in range(30) for _ in range(20)], each=20))
    assert requirement(result, "Independent SBP pairs").observed == "30.0"


@pytest.mark.parametrize(("label", "least"), [("SBP", 15), ("DBP", 10), ("MAP", 12)])
def test_a_change_is_a_large_enough_move_of_either_side_within_the_interval(label, least):
    def count(seconds, reference, device):
        return changes(judged(monitored(label, [(0, 118.2, 118.2), (seconds, 118.2 + reference, 118.2 + device)])))

    assert count(60, least, 0) == count(60, 0, -least) == 1
    assert count(61, least, least) == count(60, least - 0.1, least - 0.1) == count(0, least, least) == 0


@pytest.mark.parametrize(
    ("centile", "error", "status"), [(50, 25, "met"), (50, 25.05, "unmet"), (85, 50, "met"), (85, 50.05, "unmet")]
)
def test_each_centile_holds_on_its_limit_and_not_past_it(centile, error, status):
    result = judged(monitored("SBP", [(0, 100, 100), (30, 200, 200 - error)]))
    found = requirement(result, f"SBP change error ({centile}th centile)")
    assert (found.status, found.accuracy) == (status, True)


@pytest.mark.parametrize("seed", range(5))
def test_changes_agree_with_comparing_every_two_readings(seed):
    random = Random(seed)
    subjects = [
        [(second, random.randint(90, 150), random.randint(90, 150)) for second in random.sample(range(600), size)]
        for size in (30, 60, 90)
    ]
    errors = []
    for rows in subjects:
        moves = [(b[1] - a[1], b[2] - a[2]) for a, b in combinations(rows, 2) if abs(b[0] - a[0]) <= 60]
        errors.append([100 * abs(d - r) / size for r, d in moves if (size := max(abs(r), abs(d))) >= 15])
    result = judged(monitored("SBP", *subjects))
    assert changes(result) == sum(map(len, errors))
    for centile in (50, 85):
        expected = fmean(quantiles(each, n=100, method="inclusive")[centile - 1] for each in errors)
        observed = requirement(result, f"SBP change error ({centile}th centile)").observed
        assert float(observed.removesuffix(" %")) == pytest.approx(expected, abs=0.0501)


@pytest.mark.parametrize(("last", "status"), [(50, "met"), (49, "unmet")])
def test_every_subject_needs_50_changes(last, status):
    def swinging(count):
        return [(60 * step, 100 + step % 2 * 20, 100 + step % 2 * 20) for step in range(count + 1)]

    result = judged(monitored("SBP", *[swinging(50)] * 30, swinging(last)))
    assert requirement(result, "Subjects with 50 SBP changes").status == status


@pytest.mark.parametrize(("field", "values"), [("calibration_sbp", (100, 120)), ("calibration_age_s", (900, 5))])
def test_the_jump_at_a_recalibration_is_not_a_change(field, values):
    dataset = monitored("SBP", [(0, 100, 100), (30, 120, 120)])
    readings = tuple(replace(each, **{field: value}) for each, value in zip(dataset.readings, values, strict=True))
    assert (changes(judged(dataset)), changes(judged(replace(dataset, readings=readings)))) == (1, 0)


def test_a_period_includes_its_end_and_the_calibrations_age_comes_first():
    def periods(dataset):
        return [row[:3] for table in judged(dataset).tables if table.key == "iso3-stability" for row in table.rows]

    dataset = monitored("SBP", steady([0]) + steady([0, 0, 0], 3600))
    assert periods(dataset) == [("0 to 1 h", "1", "2"), ("1 h to 2 h", "1", "2")]
    assert periods(without(dataset, "calibration_age_s", 9000)) == [("2 h to 3 h", "1", "4")]


def test_the_worst_of_very_many_periods_is_shown():
    rows = [row for hour in range(60) for row in steady([9 * (hour == 55)] * 2, 3600 * hour + 9)]
    result = judged(monitored("SBP", steady([0]) + rows))
    (table,) = [each for each in result.tables if each.key == "iso3-stability"]
    assert (result.verdict, len(table.rows), table.rows[-1][0]) == ("fail", 48, "55 h to 56 h")


@pytest.mark.parametrize(("count", "status"), [(30, "met"), (29, "unmet")])
def test_30_subjects_are_needed(count, status):
    assert requirement(judged(first_subjects(PASSING, count)), "Subjects").status == status


@pytest.mark.parametrize(
    ("name", "field", "inside", "outside", "need"),
    [
        ("Women", "sex", "F", "M", 9),
        ("Men", "sex", "M", "F", 9),
        ("Subjects aged 50 or more", "age", 50, 49, 12),
        ("Subjects aged 60 or more", "age", 60, 59, 8),
        ("Subjects aged 70 or more", "age", 70, 69, 3),
    ],
)
def test_each_share_of_30_subjects_holds_on_its_limit_and_not_past_it(name, field, inside, outside, need):
    thirty = replace(PASSING, readings=PASSING.readings[: 30 * 40 : 40])
    for count, status in ((need, "met"), (need - 1, "unmet")):
        dataset = with_subjects(thirty, field, [inside] * count + [outside] * (32 - count))
        assert requirement(judged(dataset), name).status == status


@pytest.mark.parametrize(
    ("label", "edges"), [("SBP", (90, 110, 140, 160)), ("DBP", (50, 60, 80, 90)), ("MAP", (65, 75, 100, 115))]
)
def test_each_share_of_pressures_holds_on_its_limit_and_not_past_it(label, edges):
    lowest, low, high, highest = edges
    for band, inside, outside, need in (
        (f"of {lowest} mmHg or less", lowest, lowest + 0.1, 5),
        (f"of {low} mmHg or less", low, low + 0.1, 20),
        (f"between {low} and {high} mmHg", low + 0.1, low, 20),
        (f"between {low} and {high} mmHg", high - 0.1, high, 20),
        (f"of {high} mmHg or more", high, high - 0.1, 20),
        (f"of {highest} mmHg or more", highest, highest - 0.1, 5),
    ):
        for count, status in ((need, "met"), (need - 1, "unmet")):
            rows = [(0, inside, 100)] * count + [(0, outside, 100)] * (100 - count)
            assert requirement(judged(monitored(label, rows)), f"References with {label} {band}").status == status


@pytest.mark.parametrize(
    ("dataset", "advice"),
    [
        (with_settings(PASSING, change_interval_s=None), "maker’s interval"),
        (with_settings(PASSING, stability_period_s=None), "length of each period"),
        (with_settings(PASSING, reference_method=""), "reference method"),
        (without(PASSING, "time"), "“time”"),
        (without(PASSING, "map"), "“ref_map”"),
    ],
)
def test_what_is_absent_is_unknown_and_says_what_to_supply(dataset, advice):
    result = judged(dataset)
    left = [each for each in result.requirements if each.status != "met"]
    assert result.verdict == "incomplete"
    assert all(each.status == "unknown" and advice in each.note for each in left)


def test_a_cuff_is_no_reference_for_this_protocol():
    assert (
        requirement(judged(with_settings(PASSING, reference_method="one_cuff")), "Reference method").status == "unmet"
    )


def test_a_study_with_no_readings_is_incomplete():
    assert judged(Dataset((), (), ())).verdict == judged(replace(PASSING, readings=())).verdict == "incomplete"
