import csv
import statistics
from collections import defaultdict
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.known_errors import study
from validation import evaluate
from validation.agreement import varying_value
from validation.rounding import printed

errors = st.lists(st.integers(-400, 400).map(lambda tenths: tenths / 10), min_size=4, max_size=40)


def test_limits_match_bland_and_altmans_2007_example(reference_data):
    groups = defaultdict(list)
    for row in csv.DictReader((reference_data / "readings/bland-altman-2007-cardiac.csv").read_text().splitlines()):
        groups[row["item"]].append(float(row["RV"]) - float(row["IC"]))
    found = varying_value(list(groups.values()))
    assert (found.bias, found.sd) == pytest.approx((0.6021667, 0.990624), abs=1e-6)
    assert found.limits == pytest.approx((-1.33946, 2.54379), abs=1e-5)
    assert "2007" in found.method


@pytest.mark.parametrize("groups", [[[1], [2], [3]], [[1, 2, 3]]])
def test_limits_are_the_ordinary_ones_where_variance_cannot_be_split(groups):
    assert varying_value(groups).limits == pytest.approx((2 - 1.96, 2 + 1.96))


@pytest.mark.parametrize(
    ("value", "text"), [(0.25, "0.3"), (-0.25, "−0.3"), (1.15, "1.2"), (-0.04, "0.0"), (None, "–")]
)
def test_halves_are_printed_away_from_zero(value, text):
    assert printed(value) == text


def test_floating_point_moves_no_reading_across_a_limit():
    dataset = study([5] * 47)
    assert any(d.sbp - r.sbp > 5 for d, r in zip(dataset.readings, dataset.references, strict=True))
    assert evaluate(dataset).sbp.within_5 == 100
    assert evaluate(study([5.01] * 47)).sbp.within_5 == 0


def test_map_is_derived_from_a_third_of_the_pulse_pressure_and_says_so():
    result = evaluate(study([9, 9], [3, 3]))
    assert (result.map.mean, result.map.derived_pairs) == (pytest.approx(5), 2)
    assert "MAP (derived)" in result.tables[0].columns


@given(errors)
def test_figures_agree_with_the_standard_library(values):
    sbp = evaluate(study(values)).sbp
    assert (sbp.mean, sbp.sd) == pytest.approx((statistics.mean(values), statistics.stdev(values)), abs=1e-8)
    assert sum(sbp.histogram.counts) == len(values)
    assert sbp.cumulative.percents[sbp.cumulative.limits.index(10)] == sbp.within_10


@given(errors, st.integers(-20, 20))
def test_an_offset_moves_the_mean_and_not_the_sd(values, offset):
    before, after = evaluate(study(values)).sbp, evaluate(study([value + offset for value in values])).sbp
    assert (after.mean - offset, after.sd) == pytest.approx((before.mean, before.sd), abs=1e-8)


@given(errors)
def test_the_order_of_subjects_changes_nothing(values):
    dataset = study(values)
    backwards = tuple(sorted(dataset.readings, key=lambda each: each.subject, reverse=True))
    assert evaluate(replace(dataset, readings=backwards)) == evaluate(dataset)
