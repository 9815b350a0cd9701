"""Weighted ridge regression, and the folds by subject that choose its penalty. Inputs arrive standardised."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# Strongest first, so that a tie goes to the plainer model.
PENALTIES = tuple(10.0**power for power in range(2, -8, -1))
MOST_FOLDS = 10


@dataclass(frozen=True)
class Rows:
    """A row of inputs for each measurement, with its target and the number of its subject."""

    inputs: Array
    targets: Array
    subjects: NDArray[np.intp]

    @property
    def weights(self) -> Array:
        """They sum to one, and every subject has the same share however often it was measured."""
        weights: Array = 1 / np.bincount(self.subjects)[self.subjects]
        return weights / weights.sum()

    def take(self, chosen: NDArray[np.bool_]) -> "Rows":
        return Rows(self.inputs[chosen], self.targets[chosen], self.subjects[chosen])

    def folds(self) -> Iterator[NDArray[np.bool_]]:
        """The rows to hold out in turn. A subject is never on both sides."""
        distinct, rank = np.unique(self.subjects, return_inverse=True)
        count = min(len(distinct), MOST_FOLDS)
        return (rank % count == fold for fold in range(count))


@dataclass(frozen=True)
class Linear:
    coefficients: Array  # the intercept comes first

    def predict(self, inputs: Array) -> Array:
        return with_intercept(inputs) @ self.coefficients


def with_intercept(inputs: Array) -> Array:
    return np.column_stack([np.ones(len(inputs)), inputs])


def ridge(design: Array, rows: Rows, penalties: Array) -> Array:
    """The coefficients that minimise the weighted squared error plus each one's square times its penalty."""
    weighted = design.T * rows.weights
    return np.linalg.solve(weighted @ design + np.diag(penalties), weighted @ rows.targets).astype(float)


def best_penalties(design: Array, rows: Rows, candidates: Sequence[Array]) -> Array:
    """The candidate that does best on subjects left out of the fit."""
    stacked = np.array([np.diag(candidate) for candidate in candidates])
    errors = np.zeros(len(candidates))
    for held in rows.folds():
        kept = rows.take(~held)
        weighted = design[~held].T * kept.weights
        solved = np.linalg.solve(weighted @ design[~held] + stacked, weighted @ kept.targets)
        errors += (solved @ design[held].T - rows.targets[held]) ** 2 @ rows.weights[held]
    return candidates[int(np.argmin(errors))]


def slope_penalties(rows: Rows) -> Array:
    """The penalties of a linear fit: none on the intercept, and the best common one on the slopes."""
    is_slope = np.r_[0.0, np.ones(rows.inputs.shape[1])]
    return best_penalties(with_intercept(rows.inputs), rows, [penalty * is_slope for penalty in PENALTIES])


def fit_linear(rows: Rows) -> Linear:
    return Linear(ridge(with_intercept(rows.inputs), rows, slope_penalties(rows)))
