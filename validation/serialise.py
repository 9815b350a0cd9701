"""Datasets and results as JSON values, and back."""

from collections.abc import Callable
from dataclasses import MISSING, fields, is_dataclass
from datetime import datetime
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from validation.result import Accuracy, Result

T = TypeVar("T")
Convert = Callable[[Any], Any]


def dump(value: Any) -> dict[str, Any]:
    """Fields that are empty by default, and empty, are left out: adding one changes no hash of stored inputs."""
    cls: Any = type(value)
    return _converter(cls, False)(value)


def load(cls: type[T], data: dict[str, Any]) -> T:
    """A field that the data lack takes its default, and one that the class lacks is ignored."""
    return _converter(cls, True)(data)  # type: ignore[arg-type]


def summary_json(result: Result) -> dict[str, Any]:
    """What `pulseproof validate --json` prints. Figures are unrounded."""
    return {
        "protocol": result.protocol,
        "verdict": result.verdict,
        "headline": result.headline,
        "subjects": result.subjects,
        "pairs": result.pair_count,
        **{measure: _figures(result.accuracy(measure)) for measure in ("sbp", "dbp", "map", "pwv")},
        "requirements": [
            {"name": each.name, "required": each.required, "observed": each.observed, "status": each.status}
            for each in result.requirements
        ],
        "excluded": [
            {"subject": each.subject, "reason": each.reason} for each in result.exclusions if each.kind == "subject"
        ],
        "unscored": [
            {"subject": each.subject, "kind": each.kind, "reason": each.reason}
            for each in result.exclusions
            if each.kind != "subject"
        ],
        "notes": [*result.notes, *(f"{each.name}: {each.note}" for each in result.requirements if each.note)],
    }


def _figures(accuracy: Accuracy | None) -> dict[str, Any] | None:
    if accuracy is None:
        return None
    names = "subjects pairs mean sd mad within_5 within_10 within_15 bhs_grade subject_sd subject_sd_limit"
    limits = accuracy.limits_of_agreement
    return {
        **{name: getattr(accuracy, name) for name in names.split()},
        "limits_of_agreement": list(limits) if limits else None,
        "derived_pairs": accuracy.derived_pairs,
    }


def _same(value: Any) -> Any:
    return value


@cache
def _converter(hint: Any, loading: bool) -> Convert:
    """Built once for each type, since inspecting types for each of many thousand rows is slow."""
    if is_dataclass(hint):
        return _record_converter(hint, loading)
    if hint is datetime:
        return datetime.fromisoformat if loading else datetime.isoformat
    if get_origin(hint) is UnionType:
        (present,) = (each for each in get_args(hint) if each is not NoneType)
        inner = _converter(present, loading)
        return _same if inner is _same else lambda value: None if value is None else inner(value)
    if get_origin(hint) is tuple:
        item = _converter(get_args(hint)[0], loading)
        sequence: Convert = tuple if loading else list
        return sequence if item is _same else lambda values: sequence(map(item, values))
    return _same


def _record_converter(cls: Any, loading: bool) -> Convert:
    hints = get_type_hints(cls)
    converters = {field.name: _converter(hints[field.name], loading) for field in fields(cls)}
    if loading:
        return lambda data: cls(**{name: converters[name](value) for name, value in data.items() if name in converters})
    plan = [(field.name, MISSING if field.default else field.default, converters[field.name]) for field in fields(cls)]
    return lambda record: {
        name: convert(getattr(record, name))
        for name, empty, convert in plan
        if empty is MISSING or getattr(record, name) != empty
    }
