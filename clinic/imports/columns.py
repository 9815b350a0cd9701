"""Which column of a table holds which field, and in what unit."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from clinic.imports.problems import Problem, Unusable
from clinic.imports.vocabulary import FILLERS
from estimation.formats.cells import key_of, parse_header
from estimation.formats.table import Table

Names = Mapping[str, str]  # a header's key to the field that it means

MMHG_PER_KPA = 7.50062
_PRESSURE_UNITS = {"mmhg": 1.0, "torr": 1.0, "kpa": MMHG_PER_KPA}
_LENGTH_UNITS = {"cm": 1.0, "mm": 0.1, "m": 100.0, "in": 2.54, "inch": 2.54, "inches": 2.54}
_UNITS = {
    "pwv": {"ms": 1.0, "msec": 1.0, "cms": 0.01},
    "age": dict.fromkeys(("months", "monate", "mois", "meses", "mesi", "maanden"), 1 / 12)
    | {"weeks": 7 / 365.25, "days": 1 / 365.25},
    "cm": _LENGTH_UNITS,
    "kg": {"kg": 1.0, "g": 1e-3, "lb": 0.45359237, "lbs": 0.45359237},
    "time_s": {"s": 1.0, "ms": 1e-3, "msec": 1e-3, "min": 60.0, "minutes": 60.0, "h": 3600.0},
}
_REFUSED_UNITS = ("cmh2o", "cmhg", "psi", "pa", "hpa", "mbar", "bar", "kmh", "fts", "samples")
_WORD = re.compile(r"[^\W_]+")
_LAST_NUMBER = re.compile(r"[\s_.#-]*\d+$")


@dataclass(frozen=True, slots=True)
class Column:
    index: int
    header: str
    unit: str = ""
    factor: float = 1.0  # to the field's own unit


def field_of(cell: str, names: Names) -> str:
    """The field that a header means, or "". Brackets may hold a unit, or part of the name as in `SBP (device)`."""
    label = parse_header(cell).label
    for text in (label, cell, parse_header(label).label):
        words = [key_of(word) for word in _WORD.findall(text)]
        if field := names.get(key_of(text)) or names.get("".join(word for word in words if word not in FILLERS)):
            return field
    return ""


def match_columns(table: Table, names: Names) -> dict[str, Column]:
    return place_columns(table, enumerate(field_of(cell, names) for cell in table.header.cells))


def place_columns(table: Table, fields: Iterable[tuple[int, str]]) -> dict[str, Column]:
    """The column of each field, from pairs of a column's index and its field."""
    columns: dict[str, Column] = {}
    for index, field in fields:
        if not field:
            continue
        cell = table.header.cells[index]
        if field in columns:
            raise unusable(table, f"The columns {columns[field].header!r} and {cell!r} both mean {field}. Keep one.")
        unit = key_of(parse_header(cell).unit)
        if not unit or unit.isdecimal():
            unit = key_of(parse_header(_LAST_NUMBER.sub("", parse_header(cell).label)).unit)
        if unit in _REFUSED_UNITS:
            raise unusable(table, "This unit cannot be converted. Use mmHg, kPa, m/s or seconds.", cell)
        factors = _UNITS.get(field) or _UNITS.get(field.rpartition("_")[2], _PRESSURE_UNITS)
        columns[field] = Column(index, cell, unit, factors.get(unit, 1.0))
    return columns


def unusable(table: Table, message: str, column: str = "") -> Unusable:
    return Unusable(table.name, Problem(table.header.line, column, message))


def missing_columns(table: Table, wanted: str) -> Unusable:
    found = ", ".join(cell[:40] for cell in table.header.cells[:30] if cell)
    return unusable(table, f"The table needs {wanted}. Its columns are: {found}.")
