import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from tests.known_errors import study
from validation import Dataset, Result, compare, evaluate
from validation.readings import DeviceReading, Reference, Settings, Subject
from validation.serialise import dump, load, summary_json


def cohort(*, moves, follows=(0, 0), size=85):
    """The reference moves from calibration with an SD of `moves`; the device follows that share of SBP and DBP."""
    random = np.random.default_rng(4)
    subjects, references, readings = [], [], []
    for number in range(size):
        code, start = f"{number:03}", random.integers((110, 70), (150, 90)).astype(float)
        subjects.append(Subject(code, "FM"[number % 2], int(random.integers(20, 80))))
        for key in (f"{code}-{each}" for each in range(3)):
            change = np.round(random.normal(0, moves, 2))
            references.append(Reference(key, code, *(start + change).tolist()))
            reading = DeviceReading(key, code, *(start + change * follows).tolist(), reference_id=key)
            readings.append(replace(reading, calibration_sbp=float(start[0]), calibration_dbp=float(start[1])))
    return Dataset(tuple(subjects), tuple(references), tuple(readings))


def uncalibrated(dataset):
    readings = tuple(replace(each, calibration_sbp=None, calibration_dbp=None) for each in dataset.readings)
    return replace(dataset, readings=readings, settings=Settings(cuffless=True))


def test_a_device_that_repeats_its_calibration_passes_aami_and_adds_nothing():
    result = evaluate(cohort(moves=4))
    sbp = result.baseline.sbp
    assert result.verdict == "pass"
    assert "adds nothing to the baseline" in result.baseline.conclusion
    assert (sbp.rmse_difference, sbp.difference_interval, sbp.baseline) == (0, (0, 0), sbp.device)
    assert set(sbp.changes.device) == {0}
    assert sbp.changes.reference_sd == pytest.approx(4, abs=0.5)


def test_a_device_that_follows_most_of_each_change_beats_the_baseline():
    baseline = evaluate(cohort(moves=12, follows=(0.75, 0.75))).baseline
    assert baseline.beaten
    assert "adds nothing" not in baseline.conclusion
    assert baseline.sbp.device.rmse == pytest.approx(baseline.sbp.baseline.rmse / 4)
    low, high = baseline.sbp.difference_interval
    # The RMSE of n normal errors has a standard error of SD / √2n.
    assert high - low == pytest.approx(2 * 1.96 * 0.75 * 12 / np.sqrt(2 * 255), rel=0.25)
    assert low < baseline.sbp.rmse_difference < high


def test_the_conclusion_tells_sbp_from_dbp():
    baseline = evaluate(cohort(moves=12, follows=(1, 0))).baseline
    assert "for SBP but adds nothing to it for DBP" in baseline.conclusion
    assert not baseline.beaten


@pytest.mark.parametrize(("size", "beaten"), [(4, False), (5, True)])
def test_it_takes_five_subjects_to_beat_the_baseline(size, beaten):
    baseline = evaluate(cohort(moves=12, follows=(1, 1), size=size)).baseline
    assert (baseline.beaten, "adds nothing" in baseline.conclusion) == (beaten, not beaten)


@pytest.mark.parametrize("sexes", ["FM", "F"])
def test_the_regression_matches_a_fit_on_the_other_subjects(sexes):
    dataset = uncalibrated(cohort(moves=5, size=12))
    subjects = tuple(replace(each, sex=sexes[i % len(sexes)]) for i, each in enumerate(dataset.subjects))
    design = np.array([(1, each.age, each.sex == "M") for each in subjects], dtype=float)
    means = np.reshape([each.sbp for each in dataset.references], (12, 3)).mean(axis=1)
    fits = [np.linalg.lstsq(np.delete(design, i, 0), np.delete(means, i), rcond=None)[0] for i in range(12)]
    baseline = evaluate(replace(dataset, subjects=subjects)).baseline
    assert (baseline.kind, baseline.sbp.changes) == ("regression", None)
    assert baseline.sbp.estimates == pytest.approx(np.repeat((design * fits).sum(axis=1), 3))


def test_without_calibration_age_or_sex_the_baseline_says_what_is_missing():
    baseline = evaluate(replace(study([0] * 30), settings=Settings(cuffless=True))).baseline
    assert (baseline.measures, baseline.beaten) == ((), False)
    assert "age and sex" in baseline.conclusion


def test_a_cuff_device_has_no_baseline():
    assert evaluate(study([0] * 30)).baseline is None


def recalibrated(valid_s=None):
    def at(hours):
        return datetime(2025, 3, 1, tzinfo=UTC) + timedelta(hours=hours)

    references = [Reference(f"r{hour}", "a", 125, time=at(hour)) for hour in (0, 2, 4, 6)]
    references += [Reference(f"c{h}", "a", sbp, time=at(h), calibration=True) for h, sbp in ((1, 110), (5, 140))]
    readings = tuple(DeviceReading(f"d{hour}", "a", 126, time=at(hour)) for hour in (0, 2, 4, 6))
    settings = Settings(cuffless=True, calibration_valid_s=valid_s)
    return evaluate(Dataset((), tuple(sorted(references, key=lambda each: each.time)), readings, settings))


def test_the_baseline_never_uses_a_later_calibration():
    sbp = recalibrated().baseline.sbp
    assert (sbp.pair_indices, sbp.estimates) == ((1, 2, 3), (110, 110, 140))
    assert (sbp.changes.reference, sbp.changes.device) == ((15, 15, -15), (16, 16, -14))


def test_a_calibration_just_past_its_validity_is_a_deviation():
    assert recalibrated(3 * 3600).deviations == ()
    (deviation,) = recalibrated(3 * 3600 - 1).deviations
    assert deviation.startswith("1 scored reading from 1 subject used a calibration older than")


def test_attempts_without_an_estimate_are_counted_and_void_ones_are_not():
    dataset = cohort(moves=4, size=3)
    more = DeviceReading("x", "000", withheld_reason="Flat"), DeviceReading("y", "000", void_reason="Wrong subject")
    assert evaluate(replace(dataset, readings=dataset.readings + more)).baseline.percent_without_estimate == 10


@pytest.mark.parametrize("prepare", [lambda dataset: dataset, uncalibrated])
def test_neither_the_order_nor_the_codes_of_subjects_change_a_figure(prepare):
    dataset = prepare(cohort(moves=9, follows=(0.3, 0.6), size=20))
    shuffled = Dataset(
        tuple(replace(each, code=each.code[::-1]) for each in reversed(dataset.subjects)),
        tuple(replace(each, subject=each.subject[::-1]) for each in reversed(dataset.references)),
        tuple(replace(each, subject=each.subject[::-1]) for each in reversed(dataset.readings)),
        dataset.settings,
    )
    assert summary_json(evaluate(shuffled)) == summary_json(evaluate(dataset))


def test_a_cuffless_result_survives_json():
    result = evaluate(cohort(moves=4, size=6))
    assert load(Result, json.loads(json.dumps(dump(result), allow_nan=False))) == result
    assert json.loads(json.dumps(summary_json(result)))["baseline"]["sbp"]["beats_baseline"] is False


def test_a_device_gains_nothing_in_a_comparison_by_withholding_hard_readings():
    whole = study([1, 3, 20, 30])
    readings = tuple(replace(each, calibration_sbp=100) for each in whole.readings[:2])
    results = {"All": evaluate(whole), "Easy": evaluate(replace(whole, readings=readings)), "Idle": evaluate(study([]))}
    comparison = compare(results)
    assert comparison.shared_references == 2
    assert comparison.tables[0].rows == (
        ("All", "4", "2", "2.0", "1.4", "2.0", "2.2", "A"),
        ("Easy", "2", "2", "2.0", "1.4", "2.0", "2.2", "A"),
        ("Baseline for Easy (calibration carried forward)", "2", "2", "−3.8", "0.7", "3.8", "3.8", "A"),
    )
    assert "Idle" in comparison.note


def test_devices_with_no_reference_in_common_are_not_compared():
    whole = study([1, 2])
    comparison = compare({each.id: evaluate(replace(whole, readings=(each,))) for each in whole.readings})
    assert comparison.tables == ()
    assert "cannot be compared" in comparison.note
