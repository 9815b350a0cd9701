"""Datasets and results as JSON values, and back."""

from collections.abc import Callable
from dataclasses import MISSING, fields, is_dataclass
from datetime import datetime
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from validation.result import Accuracy, Baseline, Result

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
            {name: getattr(each, name) for name in ("name", "required", "observed", "status", "topic", "accuracy")}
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
        "obstacles": list(result.obstacles),
        "deviations": list(result.deviations),
        "baseline": _baseline(result.baseline) if result.baseline else None,
        "tables": [dump(table) for table in result.tables],
    }


def _figures(accuracy: Accuracy | None) -> dict[str, Any] | None:
    if accuracy is None:
        return None
    names = "subjects pairs mean sd mad within_5 within_10 within_15 bhs_grade subject_sd subject_sd_limit"
    limits, line = accuracy.limits_of_agreement, accuracy.proportional_bias
    return {
        **{name: getattr(accuracy, name) for name in names.split()},
        **({} if accuracy.bhs_grade else dict.fromkeys(("within_5", "within_10", "within_15", "bhs_grade"))),
        "unit": accuracy.unit,
        "limits_of_agreement": list(limits) if limits else None,
        "derived_pairs": accuracy.derived_pairs,
        "agreement": _whole(accuracy.agreement),
        "constant_agreement": _whole(accuracy.constant_agreement),
        "proportional_bias": {**dump(line), "present": line.present} if line else None,
    }


def _baseline(baseline: Baseline) -> dict[str, Any]:
    names = "kind label conclusion beaten attempts attempts_without_estimate percent_without_estimate"
    summary = {name: getattr(baseline, name) for name in names.split()} | {"sbp": None, "dbp": None}
    for each in baseline.measures:
        changes = _whole(each.changes, without=("pair_indices", "reference", "device"))
        figures = _whole(each, without=("measure", "label", "pair_indices", "estimates")) or {}
        summary[each.measure] = figures | {"changes": changes}
    return summary


def _whole(record: Any, without: tuple[str, ...] = ()) -> dict[str, Any] | None:
    """Unlike `dump`, with a null for each empty field, so that the shape never varies."""
    if record is None:
        return None
    present = dump(record)
    return {field.name: present.get(field.name) for field in fields(record) if field.name not in without}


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
