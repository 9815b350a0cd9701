"""Fitting either kind of model to inputs in their own units, and scoring it on subjects that it did not see."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from estimation.stiffness.anfis import Anfis, fit_anfis
from estimation.stiffness.regression import Array, Linear, Rows, fit_linear

FITTERS: Mapping[str, Callable[[Rows], Linear | Anfis]] = {"linear": fit_linear, "anfis": fit_anfis}


@dataclass(frozen=True)
class Fitted:
    means: Array
    scales: Array
    model: Linear | Anfis

    def predict(self, inputs: Array) -> Array:
        return self.model.predict((inputs - self.means) / self.scales)


@dataclass(frozen=True)
class Score:
    """Cross-validated by subject. The baseline guesses the mean of the same training subjects."""

    r_squared: float
    rmse: float
    baseline_r_squared: float
    baseline_rmse: float
    beats_baseline: bool  # by more than two standard errors of the subjects' gains in squared error


def fit(rows: Rows, kind: str) -> Fitted:
    means = rows.weights @ rows.inputs
    spreads = np.sqrt(rows.weights @ (rows.inputs - means) ** 2)
    scales = np.where(spreads > 1e-9 * np.abs(means), spreads, 1.0)
    return Fitted(means, scales, FITTERS[kind](replace(rows, inputs=(rows.inputs - means) / scales)))


def cross_validate(rows: Rows, kind: str) -> Score:
    """Scaling, penalties and rules are all chosen afresh without the subjects held out."""
    estimates, guesses = np.empty((2, len(rows.targets)))
    for held in rows.folds():
        kept = rows.take(~held)
        estimates[held] = fit(kept, kind).predict(rows.inputs[held])
        guesses[held] = kept.weights @ kept.targets
    variance = rows.weights @ (rows.targets - rows.weights @ rows.targets) ** 2
    errors, baseline = (
        np.bincount(rows.subjects, (values - rows.targets) ** 2) / np.bincount(rows.subjects)
        for values in (estimates, guesses)
    )
    gains = baseline - errors
    return Score(
        r_squared=float(1 - errors.mean() / variance),
        rmse=float(np.sqrt(errors.mean())),
        baseline_r_squared=float(1 - baseline.mean() / variance),
        baseline_rmse=float(np.sqrt(baseline.mean())),
        beats_baseline=bool(errors.mean() < variance and gains.mean() > 2 * gains.std(ddof=1) / np.sqrt(len(gains))),
    )
