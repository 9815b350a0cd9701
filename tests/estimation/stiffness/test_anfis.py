from dataclasses import replace

import numpy as np
import pytest

from estimation.stiffness import anfis
from estimation.stiffness.anfis import Anfis, fit_anfis, premise_gradient
from estimation.stiffness.regression import Rows, fit_linear, ridge, with_intercept


def bent_rows(seed, count=150):
    inputs = np.random.default_rng(seed).uniform(-1.7, 1.7, (count, 2))
    return Rows(inputs, np.tanh(3 * inputs[:, 0]) + inputs[:, 0] * inputs[:, 1], np.arange(count))


def squared_error(model, rows):
    return rows.weights @ (model.predict(rows.inputs) - rows.targets) ** 2


@pytest.mark.parametrize("seed", range(3))
def test_the_gradient_agrees_with_finite_differences(seed):
    random = np.random.default_rng(seed)
    rows = Rows(random.normal(size=(30, 2)), random.normal(size=30), random.integers(0, 7, 30))
    model = Anfis(random.normal(size=(3, 2)), random.uniform(0.5, 2, (3, 2)), random.normal(size=(3, 3)))
    by_centre, by_width = premise_gradient(model, rows)
    for cell in np.ndindex(3, 2):
        step = np.zeros((3, 2))
        step[cell] = 1e-6
        up, down = (squared_error(replace(model, centres=model.centres + s), rows) for s in (step, -step))
        assert by_centre[cell] == pytest.approx((up - down) / 2e-6, abs=1e-7)
        up, down = (squared_error(replace(model, widths=model.widths * np.exp(s)), rows) for s in (step, -step))
        assert by_width[cell] == pytest.approx((up - down) / 2e-6, abs=1e-7)


def test_two_rules_blend_as_worked_by_hand():
    model = Anfis(np.array([[0.0], [2.0]]), np.ones((2, 1)), np.array([[1.0, 2.0], [5.0, 0.0]]))
    at_zero = (1 + 5 * np.exp(-2)) / (1 + np.exp(-2))
    assert model.predict(np.array([[0.0], [1.0], [1e3]])) == pytest.approx([at_zero, 4, 5])


def test_it_learns_a_bend_that_a_plane_cannot():
    rows, unseen = bent_rows(0), bent_rows(1)
    assert squared_error(fit_anfis(rows), unseen) < 0.02 * squared_error(fit_linear(rows), unseen)


def test_moving_the_premises_improves_on_least_squares_alone(monkeypatch):
    rows, unseen = bent_rows(0), bent_rows(1)
    hybrid = squared_error(fit_anfis(rows), unseen)
    monkeypatch.setattr(anfis, "EPOCHS", 0)
    assert hybrid < 0.5 * squared_error(fit_anfis(rows), unseen)


def test_ridge_without_a_penalty_is_least_squares():
    rows = bent_rows(2)
    design = with_intercept(rows.inputs)
    assert ridge(design, rows, np.zeros(3)) == pytest.approx(np.linalg.lstsq(design, rows.targets)[0])


def test_every_row_is_held_out_once_and_with_its_whole_subject():
    subjects = np.random.default_rng(0).integers(0, 23, 100)
    folds = list(Rows(np.zeros((100, 1)), np.zeros(100), subjects).folds())
    assert (np.sum(folds, axis=0) == 1).all()
    assert all(set(subjects[held]).isdisjoint(subjects[~held]) for held in folds)
