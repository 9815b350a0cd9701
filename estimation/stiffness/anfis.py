"""A first-order Takagi–Sugeno ANFIS with Gaussian memberships and hybrid learning (Jang, 1993).

Each epoch solves the consequents by least squares, then moves the premises one step down the gradient. Studies are
small, so a rule's consequent is a plane that all rules share plus a penalised departure from it.
"""

from dataclasses import dataclass, replace

import numpy as np

from estimation.stiffness.regression import (
    PENALTIES,
    Array,
    Rows,
    best_penalties,
    ridge,
    slope_penalties,
    with_intercept,
)

RULES = 4
EPOCHS = 30
FIRST_STEP = 0.1  # the length of a step of the premises, in standard deviations of the inputs


@dataclass(frozen=True)
class Anfis:
    """Each array has a row for each rule."""

    centres: Array
    widths: Array
    consequents: Array  # the intercept comes first

    def strengths(self, inputs: Array) -> Array:
        """How strongly each input fires each rule, summing to one even far from every rule."""
        exponents = -0.5 * (((inputs[:, None] - self.centres) / self.widths) ** 2).sum(axis=2)
        fired = np.exp(exponents - exponents.max(axis=1, keepdims=True))
        shares: Array = fired / fired.sum(axis=1, keepdims=True)
        return shares

    def predict(self, inputs: Array) -> Array:
        outputs: Array = (self.strengths(inputs) * (with_intercept(inputs) @ self.consequents.T)).sum(axis=1)
        return outputs


def premise_gradient(model: Anfis, rows: Rows) -> tuple[Array, Array]:
    """The gradient of the weighted squared error by the centres, and by the logarithms of the widths."""
    strengths = model.strengths(rows.inputs)
    by_rule = with_intercept(rows.inputs) @ model.consequents.T
    outputs = (strengths * by_rule).sum(axis=1)
    pull = (2 * rows.weights * (outputs - rows.targets))[:, None] * strengths * (by_rule - outputs[:, None])
    distances = (rows.inputs[:, None] - model.centres) / model.widths
    return np.einsum("nr,nrf->rf", pull, distances) / model.widths, np.einsum("nr,nrf->rf", pull, distances**2)


def fit_anfis(rows: Rows) -> Anfis:
    start = _first_rules(rows)
    shared = slope_penalties(rows)
    candidates = [np.r_[shared, np.full(start.consequents.size, penalty)] for penalty in PENALTIES]
    penalties = best_penalties(_design(start, rows.inputs), rows, candidates)
    model, loss = _solve_consequents(start, rows, penalties)
    step = FIRST_STEP
    for _ in range(EPOCHS):
        by_centre, by_width = premise_gradient(model, rows)
        length = np.linalg.norm([by_centre, by_width])
        if length < 1e-12:
            break
        centres = model.centres - step * by_centre / length
        widths = model.widths * np.exp(-step * by_width / length)
        moved, moved_loss = _solve_consequents(replace(model, centres=centres, widths=widths), rows, penalties)
        if moved_loss < loss:
            model, loss = moved, moved_loss
        else:
            step /= 2
    return model


def _first_rules(rows: Rows) -> Anfis:
    """Broad rules on the clusters that k-means finds from points far apart, so that nothing is random."""
    inputs, weights = rows.inputs, rows.weights

    def squared_distances(centres: Array) -> Array:
        distances: Array = ((inputs[:, None] - centres) ** 2).sum(axis=2)
        return distances

    centres = inputs[[np.argmax((inputs**2).sum(axis=1))]]
    while len(centres) < RULES:
        centres = np.vstack([centres, inputs[np.argmax(squared_distances(centres).min(axis=1))]])
    for _ in range(10):
        nearest = squared_distances(centres).argmin(axis=1)
        for rule in np.unique(nearest):
            centres[rule] = np.average(inputs[nearest == rule], axis=0, weights=weights[nearest == rule])
    count = inputs.shape[1]
    # Distances grow with the root of the number of inputs; widths that do likewise keep the rules overlapping.
    return Anfis(centres, np.full_like(centres, np.sqrt(count)), np.zeros((RULES, count + 1)))


def _design(model: Anfis, inputs: Array) -> Array:
    plane = with_intercept(inputs)
    departures = model.strengths(inputs)[:, :, None] * plane[:, None, :]
    return np.hstack([plane, departures.reshape(len(inputs), -1)])


def _solve_consequents(model: Anfis, rows: Rows, penalties: Array) -> tuple[Anfis, float]:
    design = _design(model, rows.inputs)
    solved = ridge(design, rows, penalties)
    loss = rows.weights @ (design @ solved - rows.targets) ** 2 + penalties @ solved**2
    planes = solved.reshape(RULES + 1, -1)
    return replace(model, consequents=planes[0] + planes[1:]), float(loss)
