import csv

import numpy as np
import pytest
from scipy import stats

from tests.known_errors import study
from validation import Dataset, evaluate
from validation.agreement import constant_value, varying_value
from validation.quantiles import chi_squared, student_t
from validation.readings import DeviceReading, Reference


def dataset(references, devices):
    """A row of each for each subject."""
    cells = [(f"{i:03}", f"{i}-{j}", i, j) for i, row in enumerate(references) for j in range(len(row))]
    return Dataset(
        (),
        tuple(Reference(key, code, float(references[i][j])) for code, key, i, j in cells),
        tuple(DeviceReading(key, code, float(devices[i][j]), reference_id=key) for code, key, i, j in cells),
    )


@pytest.fixture
def j_and_s(reference_data):
    rows = list(csv.DictReader((reference_data / "readings/bland-altman-1999-wide.csv").read_text().splitlines()))
    return [np.array([[float(row[f"{who}{n}"]) for n in (1, 2, 3)] for row in rows]) for who in "JS"]


def test_first_readings_match_bland_and_altman_1999(j_and_s):
    j, s = j_and_s
    found = evaluate(dataset(s[:, :1], j[:, :1])).sbp.agreement
    assert (found.bias, found.sd) == pytest.approx((-16.29, 19.61), abs=0.005)
    assert found.bias_interval == pytest.approx(stats.ttest_1samp(j[:, 0] - s[:, 0], 0).confidence_interval())


def test_replicates_match_bland_and_altman_1999(j_and_s):
    j, s = j_and_s
    found = evaluate(dataset(s, j)).sbp.constant_agreement
    assert (found.bias, found.sd, *found.limits) == pytest.approx((-15.62, 20.95, -56.68, 25.44), abs=0.005)
    assert "1999" in found.method


@pytest.mark.parametrize("degrees", [1, 2, 3, 4, 9, 84, 100, 101, 4111, 100_000])
def test_quantiles_match_scipy(degrees):
    assert student_t(degrees) == pytest.approx(stats.t.ppf(0.975, degrees), rel=1e-7)
    assert chi_squared(degrees) == pytest.approx(stats.chi2.ppf([0.025, 0.975], degrees), rel=1e-7)


@pytest.mark.parametrize("constant", [False, True])
def test_intervals_cover_the_true_bias_and_limits_about_95_times_in_100(constant):
    random, covered = np.random.default_rng(1), []
    half_width = 1.96 * np.sqrt(4**2 + 3**2 + 2**2)
    for _ in range(600):
        counts = random.integers(2, 7, 25)
        devices = [122 + random.normal(0, 4) + random.normal(0, 3, count) for count in counts]
        references = [120 + random.normal(0, 2, count) for count in counts]
        errors = [device - reference for device, reference in zip(devices, references, strict=True)]
        found = constant_value(devices, references) if constant else varying_value(errors)
        intervals = {2: found.bias_interval, 2 - half_width: found.lower_interval, 2 + half_width: found.upper_interval}
        covered.append([low <= truth <= high for truth, (low, high) in intervals.items()])
    assert np.mean(covered, axis=0) == pytest.approx([0.95] * 3, abs=0.025)


def test_one_subject_gives_limits_without_intervals():
    found = evaluate(study([1, 2, 3])).sbp
    assert (found.agreement.bias_interval, found.constant_agreement, found.proportional_bias) == (None, None, None)


def test_proportional_bias_matches_refitting_without_each_subject():
    random = np.random.default_rng(2)
    references = random.integers(90, 180, (20, 1)) + random.integers(-4, 5, (20, 3))
    devices = np.round(1.2 * references - 24 + random.normal(0, 3, (20, 1)) + random.normal(0, 2, (20, 3)))
    levels, errors = (references + devices) / 2, devices - references
    slope, intercept = np.polyfit(levels.ravel(), errors.ravel(), 1)
    others = [np.polyfit(np.delete(levels, i, 0).ravel(), np.delete(errors, i, 0).ravel(), 1)[0] for i in range(20)]
    margin = stats.t.ppf(0.975, 19) * np.sqrt(19 * np.var(others))
    line = evaluate(dataset(references, devices)).sbp.proportional_bias
    assert (line.slope, line.intercept, line.present) == (pytest.approx(slope), pytest.approx(intercept), True)
    assert line.slope_interval == pytest.approx((slope - margin, slope + margin))


def test_copies_of_a_reading_do_not_narrow_the_slopes_interval():
    references, devices = np.random.default_rng(3).integers(100, 160, (2, 12, 1))
    once, often = (evaluate(dataset(references.repeat(n, 1), devices.repeat(n, 1))).sbp for n in (1, 9))
    assert often.proportional_bias.slope_interval == pytest.approx(once.proportional_bias.slope_interval)


def test_a_constant_error_is_no_proportional_bias():
    assert not evaluate(study([3.3] * 60)).sbp.proportional_bias.present


def test_a_level_that_never_varies_gives_no_slope():
    assert evaluate(dataset([[120]] * 8, [[122]] * 8)).sbp.proportional_bias is None
