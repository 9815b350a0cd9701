"""A trained single-site model: what it predicts, how well, and its form as JSON."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from estimation.errors import InputError, NoResult
from estimation.stiffness.anfis import Anfis
from estimation.stiffness.fitting import FITTERS, Fitted, Score
from estimation.stiffness.regression import Array, Linear

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Quantity:
    """What a model estimates, the values that are believable, and how many subjects each kind of model needs."""

    label: str
    unit: str
    lowest: float
    highest: float
    subjects_word: str
    subjects_needed: Mapping[str, int]

    def check(self, value: float, source: str) -> None:
        if not self.lowest <= value <= self.highest:
            raise NoResult(
                f"{source} a {self.label} of {value:.4g} {self.unit}, "
                f"outside the believable {self.lowest:g}–{self.highest:g} {self.unit}."
            )


# A tube is measured at many settings, and with less that varies, so a bench needs fewer.
QUANTITIES: Mapping[str, Quantity] = {
    "pwv": Quantity("PWV", "m/s", 3, 25, "subjects", {"linear": 12, "anfis": 24}),
    "hardness": Quantity("hardness", "Shore A", 0, 95, "tubes", {"linear": 6, "anfis": 10}),
}


@dataclass(frozen=True)
class Prediction:
    value: float
    outside_range: tuple[str, ...]  # the features that lie outside what the model was trained on


@dataclass(frozen=True)
class TrainedModel:
    kind: str
    quantity: str
    subjects: tuple[str, ...]
    ranges: Mapping[str, tuple[float, float]]  # each feature's lowest and highest training value, in input order
    score: Score
    fitted: Fitted

    @property
    def features(self) -> tuple[str, ...]:
        return tuple(self.ranges)

    @property
    def statement(self) -> str:
        """How well the model does, in one sentence."""
        score, quantity = self.score, QUANTITIES[self.quantity]
        opening = f"On {len(self.subjects)} {quantity.subjects_word}, each left out of training when tested, this model"
        error = f"{score.rmse:.2f} {quantity.unit} (root mean square; R² {score.r_squared:.2f})"
        baseline = f"{score.baseline_rmse:.2f} {quantity.unit}"
        if score.beats_baseline:
            return f"{opening} missed the {quantity.label} by {error}, against {baseline} for guessing the mean."
        how = "no better" if score.rmse >= score.baseline_rmse else "no better, beyond chance,"
        return f"{opening} did {how} than guessing the mean: it missed by {error}, against {baseline}."

    def predict(self, features: Mapping[str, float | None]) -> Prediction:
        values = present(features)
        if absent := [name for name in self.ranges if name not in values]:
            raise NoResult(f"The model needs features that are absent from this pulse: {', '.join(absent)}.")
        value = float(self.fitted.predict(np.array([[values[name] for name in self.ranges]]))[0])
        QUANTITIES[self.quantity].check(value, "The model gives")
        outside = tuple(name for name, (low, high) in self.ranges.items() if not low <= values[name] <= high)
        return Prediction(value, outside)

    def to_json(self) -> str:
        arrays = {"means": self.fitted.means, "scales": self.fitted.scales, **asdict(self.fitted.model)}
        stored = {
            "format_version": FORMAT_VERSION,
            "kind": self.kind,
            "quantity": self.quantity,
            "subjects": self.subjects,
            # A list, because a database may reorder an object's keys.
            "features": [{"name": name, "range": limits} for name, limits in self.ranges.items()],
            "score": asdict(self.score),
            "parameters": {name: array.tolist() for name, array in arrays.items()},
        }
        return json.dumps(stored, allow_nan=False)

    @staticmethod
    def from_json(text: str | bytes) -> "TrainedModel":
        try:
            return _read(json.loads(text))
        except KeyError as error:
            raise InputError(f"The stored model cannot be used: it has no “{error.args[0]}”.") from error
        except (TypeError, ValueError, OverflowError, RecursionError) as error:
            raise InputError(f"The stored model cannot be used: {error}.") from error


def present(features: Mapping[str, float | None]) -> dict[str, float]:
    """The features that have a value."""
    return {name: float(value) for name, value in features.items() if value is not None and math.isfinite(value)}


def _read(stored: Any) -> TrainedModel:
    if not isinstance(stored, dict):
        raise ValueError("it is not a JSON object")
    if stored["format_version"] != FORMAT_VERSION:
        raise ValueError(f"its format version is {stored['format_version']}, and only {FORMAT_VERSION} can be read")
    for key, known in (("kind", FITTERS), ("quantity", QUANTITIES)):
        if stored[key] not in known:
            raise ValueError(f"its {key} “{stored[key]}” is unknown")
    names = _names([feature["name"] for feature in stored["features"]], "features")
    limits = [_numbers(feature, "range", (2,)).tolist() for feature in stored["features"]]
    if any(low > high for low, high in limits):
        raise ValueError("a feature's range runs backwards")
    figures = ("r_squared", "rmse", "baseline_r_squared", "baseline_rmse")
    r_squared, rmse, baseline_r_squared, baseline_rmse = (float(_numbers(stored["score"], key, ())) for key in figures)
    beats_baseline = stored["score"]["beats_baseline"]
    if not isinstance(beats_baseline, bool) or min(rmse, baseline_rmse) < 0 or r_squared > 1:
        raise ValueError("its score is impossible")
    return TrainedModel(
        kind=stored["kind"],
        quantity=stored["quantity"],
        subjects=_names(stored["subjects"], "subjects"),
        ranges={name: (low, high) for name, (low, high) in zip(names, limits, strict=True)},
        score=Score(r_squared, rmse, baseline_r_squared, baseline_rmse, beats_baseline),
        fitted=_fitted(stored["parameters"], stored["kind"], len(names)),
    )


def _fitted(parameters: Any, kind: str, count: int) -> Fitted:
    model: Linear | Anfis
    if kind == "linear":
        model = Linear(_numbers(parameters, "coefficients", (count + 1,)))
    else:
        rules = len(parameters["centres"])
        model = Anfis(
            _numbers(parameters, "centres", (rules, count)),
            _numbers(parameters, "widths", (rules, count), positive=True),
            _numbers(parameters, "consequents", (rules, count + 1)),
        )
    means, scales = _numbers(parameters, "means", (count,)), _numbers(parameters, "scales", (count,), positive=True)
    return Fitted(means, scales, model)


def _names(values: Any, what: str) -> tuple[str, ...]:
    is_text = isinstance(values, list) and all(isinstance(value, str) for value in values)
    if not is_text or not values or len(set(values)) < len(values):
        raise ValueError(f"its {what} are not a list of different names")
    return tuple(values)


def _numbers(section: Any, key: str, shape: tuple[int, ...], *, positive: bool = False) -> Array:
    cells = np.array(section[key], dtype=object)
    if cells.shape != shape or not all(type(cell) in (int, float) and math.isfinite(cell) for cell in cells.flat):
        raise ValueError(f"“{key}” does not hold the right count of finite numbers")
    numbers = cells.astype(float)
    if positive and (numbers <= 0).any():
        raise ValueError(f"“{key}” must be positive")
    return numbers
