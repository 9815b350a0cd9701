import json
import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from estimation.errors import InputError, NoResult
from estimation.stiffness.shape import FEATURES
from estimation.stiffness.single_site import DEFAULT_FEATURES, Sample, TrainedModel, subjects_needed, train

NAMES = ("a", "b")
both_kinds = pytest.mark.parametrize("kind", ["linear", "anfis"])


def people(count=40, noise=0.3, seed=0):
    """PWV = 9 + 3a − b, and noise."""
    random = np.random.default_rng(seed)
    return [
        Sample(f"S{number:02}", {"a": a, "b": b}, 9 + 3 * a - b + random.normal(0, noise))
        for number, (a, b) in enumerate(random.uniform(-1, 1, (count, 2)))
    ]


@cache
def trained(kind):
    return train(people(), kind=kind, features=NAMES)


def test_the_default_features_are_ones_that_shape_analysis_gives():
    assert set(DEFAULT_FEATURES) <= set(FEATURES)


@both_kinds
def test_a_known_law_is_recovered_and_the_score_is_the_noise(kind):
    model = trained(kind)
    assert model.predict({"a": 0.5, "b": -0.5}).value == pytest.approx(11, abs=0.25)
    assert model.score.rmse == pytest.approx(0.3, abs=0.1)
    assert model.score.beats_baseline
    assert f"missed the PWV by {model.score.rmse:.2f} m/s" in model.statement


def test_the_baseline_is_the_mean_of_the_other_subjects():
    samples = people(10)
    targets = np.array([sample.target for sample in samples])
    score = train(samples, features=NAMES, quantity="hardness").score
    assert score.baseline_rmse == pytest.approx(targets.std() * 10 / 9)
    assert score.baseline_r_squared == pytest.approx(1 - (10 / 9) ** 2)


@both_kinds
@pytest.mark.parametrize("seed", range(3))
def test_features_that_only_identify_the_subject_do_no_better_than_the_mean(kind, seed):
    random = np.random.default_rng(seed)
    unrelated = [replace(sample, target=random.uniform(5, 14)) for sample in people(24, seed=seed + 10)]
    model = train(unrelated * 5, kind=kind, features=NAMES)
    assert not model.score.beats_baseline
    assert "no better" in model.statement


@both_kinds
def test_a_subject_measured_often_counts_once(kind):
    repeated = train(people() + people()[:1] * 50, kind=kind, features=NAMES)
    probe = {"a": 0.2, "b": 0.7}
    assert repeated.predict(probe).value == pytest.approx(trained(kind).predict(probe).value)
    assert repeated.score.rmse == pytest.approx(trained(kind).score.rmse)


@both_kinds
def test_the_order_of_samples_makes_no_difference(kind):
    assert train(people()[::-1], kind=kind, features=NAMES).to_json() == trained(kind).to_json()


@both_kinds
def test_too_few_subjects_are_refused_with_both_counts(kind):
    needed = subjects_needed(kind)
    samples = [*people(needed - 1) * 3, Sample("without b", {"a": 0.1, "b": None}, 8)]
    with pytest.raises(NoResult, match=f"needs {needed} subjects .* has {needed - 1}. It cannot use 1 more"):
        train(samples, kind=kind, features=NAMES)


@both_kinds
def test_a_feature_that_never_varied_has_no_say_but_is_flagged(kind):
    samples = [replace(sample, features={**sample.features, "c": 0.1}) for sample in people()]
    found = train(samples, kind=kind, features=(*NAMES, "c")).predict({"a": 0, "b": 0, "c": 0.2})
    assert (found.value, found.outside_range) == (pytest.approx(9, abs=0.25), ("c",))


@pytest.mark.parametrize("target", [850, math.nan])
def test_an_unbelievable_reference_is_refused_by_subject(target):
    with pytest.raises(NoResult, match="reference for odd"):
        train([*people(), Sample("odd", {"a": 0, "b": 0}, target)], features=NAMES)


def test_identical_references_are_refused():
    with pytest.raises(NoResult, match="nothing to learn"):
        train([replace(sample, target=8) for sample in people()], features=NAMES)


@pytest.mark.parametrize("choice", [{"kind": "forest"}, {"features": ()}, {"features": ("a", "a")}])
def test_a_wrong_choice_is_refused(choice):
    with pytest.raises(InputError, match="Choose"):
        train(people(), **choice)


def test_only_input_outside_the_training_range_is_flagged():
    assert trained("linear").predict({"a": 1.5, "b": 0}).outside_range == ("a",)
    assert all(trained("linear").predict(sample.features).outside_range == () for sample in people())


@pytest.mark.parametrize("features", [{"a": 0}, {"a": 0, "b": None}, {"a": 0, "b": math.nan}])
def test_an_absent_feature_gives_no_result(features):
    with pytest.raises(NoResult, match="absent from this pulse: b"):
        trained("linear").predict(features)


@pytest.mark.parametrize("a", [-3, 7])
def test_an_unbelievable_velocity_gives_no_result(a):
    with pytest.raises(NoResult, match="3–25 m/s"):
        trained("linear").predict({"a": a, "b": 0})


@both_kinds
def test_a_stored_model_predicts_as_before_even_with_its_keys_reordered(kind):
    model = train(people(), kind=kind, features=NAMES[::-1])
    loaded = TrainedModel.from_json(json.dumps(json.loads(model.to_json()), sort_keys=True))
    assert loaded.predict({"a": 0.3, "b": 2}) == model.predict({"a": 0.3, "b": 2})
    assert (loaded.subjects, loaded.ranges, loaded.score) == (model.subjects, model.ranges, model.score)


@both_kinds
def test_damage_to_any_stored_field_is_refused(kind):
    stored = json.loads(trained(kind).to_json())
    for section in (stored, stored["score"], stored["parameters"], stored["features"][0]):
        for key, sound in list(section.items()):
            for damage in (None, [], [[1], 2], {"x": 1}, math.nan):
                section[key] = damage
                with pytest.raises(InputError, match="stored model"):
                    TrainedModel.from_json(json.dumps(stored))
            section[key] = sound


@pytest.mark.parametrize(
    ("text", "cause"), [("{", "line 1"), ("[]", "object"), ("{}", "no “format"), ('{"format_version": 2}', "is 2")]
)
def test_text_that_is_no_model_is_refused_with_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        TrainedModel.from_json(text)
