"""A dataset as three tables and back. The columns are the fields of its records, so none can be left out."""

import math
from collections.abc import Callable, Sequence
from dataclasses import fields
from datetime import datetime
from typing import Any, get_args, get_type_hints

from clinic.spreadsheets import Cell, Sheet
from estimation.errors import InputError
from validation.readings import Dataset, DeviceReading, Observation, Reference, Subject

TABLES: dict[str, type] = {"subjects": Subject, "references": Reference, "readings": DeviceReading}
OBSERVERS = "observers"  # their number; each has an SBP and a DBP column after it
YES = "yes"


def to_sheets(dataset: Dataset) -> list[Sheet]:
    return [_sheet(name, getattr(dataset, name)) for name in TABLES]


def _sheet(name: str, records: Sequence[Any]) -> Sheet:
    columns = [field.name for field in fields(TABLES[name]) if field.name != OBSERVERS]
    rows = [[_cell(getattr(record, column)) for column in columns] for record in records]
    if TABLES[name] is Reference:
        most = max([2, *(len(record.observers) for record in records)])
        columns += [OBSERVERS, *(column for index in range(most) for column in _observer_columns(index))]
        for row, record in zip(rows, records, strict=True):
            row += [len(record.observers), *(value for each in record.observers for value in (each.sbp, each.dbp))]
            row += [None] * (len(columns) - len(row))
    return Sheet(name, columns, rows)


def _observer_columns(index: int) -> tuple[str, str]:
    return f"obs{index + 1}_sbp", f"obs{index + 1}_dbp"


def _cell(value: Any) -> Cell:
    if isinstance(value, bool):
        return YES if value else ""
    return value.isoformat() if isinstance(value, datetime) else value


def to_records(name: str, rows: Sequence[Sequence[str]]) -> tuple[Any, ...]:
    """The records of one table. A field that an older bundle has no column for takes its default."""
    header, *body = rows or [[]]
    parsers = {field: _parser(hint) for field, hint in get_type_hints(TABLES[name]).items() if field != OBSERVERS}
    missing = [column for column in ("code", "id", "subject") if column in parsers and column not in header]
    if missing or len(set(header)) < len(header):
        cause = f"has no “{missing[0]}” column" if missing else "names a column twice"
        raise InputError(f"{name}.csv, row 1: the header {cause}. Use the file as it came in the bundle.")
    records = []
    for number, row in enumerate(body, start=2):
        place = f"{name}.csv, row {number}"
        if len(row) != len(header):
            raise InputError(f"{place}: has {len(row)} cells, and the header has {len(header)}.")
        cells = dict(zip(header, row, strict=True))
        values = {field: _parsed(parse, cells, field, place) for field, parse in parsers.items() if field in cells}
        if OBSERVERS in cells and TABLES[name] is Reference:
            values[OBSERVERS] = _observers(cells, place)
        records.append(TABLES[name](**values))
    return tuple(records)


def _observers(cells: dict[str, str], place: str) -> tuple[Observation, ...]:
    heard: list[Observation] = []
    while (columns := _observer_columns(len(heard)))[0] in cells:
        heard.append(Observation(*(_parsed(_number, cells, column, place) for column in columns)))
    count = _parsed(_number, cells, OBSERVERS, place) or 0
    return tuple(each for index, each in enumerate(heard) if index < count or each != Observation())


def _parsed(parse: Callable[[str], Any], cells: dict[str, str], column: str, place: str) -> Any:
    text = cells.get(column, "")
    try:
        return parse(text)
    except ValueError:
        raise InputError(f"{place}, {column}: “{text[:40]}” is not {_EXPECTED[parse]}.") from None


def _number(text: str) -> float | None:
    if text and not math.isfinite(float(text)):
        raise ValueError
    return float(text) if text else None


def _time(text: str) -> datetime | None:
    return datetime.fromisoformat(text) if text else None


def _flag(text: str) -> bool:
    return bool(("", YES).index(text))


_EXPECTED: dict[Any, str] = {_number: "a number", _time: "an ISO 8601 time", _flag: f"“{YES}” or empty"}
_PARSERS: dict[Any, Callable[[str], Any]] = {str: str, float: _number, datetime: _time, bool: _flag}


def _parser(hint: Any) -> Callable[[str], Any]:
    return _PARSERS[(get_args(hint) or (hint,))[0]]
