"""Training a model that estimates PWV, or a bench tube's hardness, from the pulse's shape at one site."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from estimation.errors import InputError, NoResult
from estimation.stiffness.fitting import FITTERS, cross_validate, fit
from estimation.stiffness.regression import Rows
from estimation.stiffness.trained import QUANTITIES, Prediction, TrainedModel, present

__all__ = ["DEFAULT_FEATURES", "Prediction", "Sample", "TrainedModel", "subjects_needed", "train"]

# Timings alone: nearly every pulse has them, and they do not depend on the sensor's gain.
DEFAULT_FEATURES = ("interval_ms", "crest_ms", "systole_ms")


@dataclass(frozen=True)
class Sample:
    """One measurement. The target is the reference PWV in m/s or, for a tube, its hardness in Shore A."""

    subject: str
    features: Mapping[str, float | None]
    target: float


def subjects_needed(kind: str, quantity: str = "pwv") -> int:
    for name, known in ((kind, FITTERS), (quantity, QUANTITIES)):
        if name not in known:
            raise InputError(f"There is no model for “{name}”. Choose from: {', '.join(known)}.")
    return QUANTITIES[quantity].subjects_needed[kind]


def train(
    samples: Iterable[Sample],
    *,
    kind: str = "linear",
    features: Sequence[str] = DEFAULT_FEATURES,
    quantity: str = "pwv",
) -> TrainedModel:
    """Samples that lack a feature are left out. The order of the samples makes no difference."""
    needed = subjects_needed(kind, quantity)
    if not features or len(set(features)) < len(features):
        raise InputError("Choose at least one feature, and each only once.")
    estimated = QUANTITIES[quantity]
    offered = list(samples)
    usable = [sample for sample in offered if present(sample.features).keys() >= set(features)]
    subjects = tuple(sorted({sample.subject for sample in usable}))
    if len(subjects) < needed:
        lacking = len({sample.subject for sample in offered}) - len(subjects)
        raise NoResult(
            f"This model needs {needed} {estimated.subjects_word} with a reference {estimated.label}, "
            f"and has {len(subjects)}."
            + (f" It cannot use {lacking} more, for want of one of: {', '.join(features)}." if lacking else "")
        )
    for sample in usable:
        estimated.check(sample.target, f"The reference for {sample.subject} is")
    rows = as_rows(usable, features)
    if np.ptp(rows.targets) == 0:
        raise NoResult(f"Every reference {estimated.label} is the same, so there is nothing to learn from.")
    ranges = {
        name: (float(column.min()), float(column.max())) for name, column in zip(features, rows.inputs.T, strict=True)
    }
    return TrainedModel(kind, quantity, subjects, ranges, cross_validate(rows, kind), fit(rows, kind))


def as_rows(samples: Sequence[Sample], features: Sequence[str]) -> Rows:
    """Complete samples as arrays, in an order that depends on their content alone."""
    table = sorted(
        (sample.subject, sample.target, [present(sample.features)[name] for name in features]) for sample in samples
    )
    subjects, targets, inputs = zip(*table, strict=True)
    return Rows(np.array(inputs), np.array(targets, dtype=float), np.unique(subjects, return_inverse=True)[1])
