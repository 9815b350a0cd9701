"""Typed values from one row of a table. What cannot be read becomes a problem, and reading goes on."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from clinic.imports.columns import Column
from clinic.imports.problems import Problem
from estimation.formats.cells import is_missing, key_of, parse_number
from estimation.formats.table import Row, Table
from validation import plausibility
from validation.plausibility import Limits

_WITH_UNIT = re.compile(r"(.*\d)\s*([^\W\d][^\d]*)")
_OWN_UNITS = {
    "mmHg": ("mmhg",),
    "m/s": ("ms",),
    "cm": ("cm",),
    "years": ("y", "yr", "yrs", "years", "jahre", "ans", "anos", "anni", "jaar"),
}


class Pressure(NamedTuple):
    sbp: float | None = None
    dbp: float | None = None
    map: float | None = None


NO_PRESSURE = Pressure()


class RowReader:
    def __init__(self, table: Table, columns: Mapping[str, Column], row: Row, number: int | None = None) -> None:
        self.line = row.line
        self.reading_number = number
        self.place = str(row.line) if number is None else f"{row.line}-{number}"  # with a wide row's reading
        self.problems: list[Problem] = []
        self._cells = row.cells
        self._columns = columns
        self._decimal_mark = table.decimal_mark
        if overflow := table.overflow_problem(row):
            self.complain("", overflow)

    def complain(self, field: str, message: str) -> None:
        column = self._columns.get(field) or self._columns.get(re.sub(r"[sd]bp$", "bp", field))
        self.problems.append(Problem(self.line, column.header if column else "", message))

    def has(self, field: str) -> bool:
        return field in self._columns

    def has_any(self, fields: Iterable[str]) -> bool:
        """Whether any of these cells holds a value."""
        return any(map(self.text, filter(self._columns.__contains__, fields)))

    def header(self, field: str) -> str:
        column = self._columns.get(field)
        return column.header if column else ""

    def cell(self, field: str) -> str:
        column = self._columns.get(field)
        return self._cells[column.index] if column else ""

    def text(self, field: str) -> str:
        """The cell, or "" where it spells a missing value."""
        if (column := self._columns.get(field)) is None:
            return ""
        cell = self._cells[column.index]
        return "" if is_missing(cell) else cell

    def number(self, field: str, limits: Limits) -> float | None:
        column = self._columns.get(field)
        return self._parse(field, self._cells[column.index], limits) if column else None

    def pressure(self, prefix: str) -> Pressure:
        """The fields sbp, dbp and map after `prefix`; or bp, which holds `120/80`."""
        sbp_field, dbp_field, map_field = prefix + "sbp", prefix + "dbp", prefix + "map"
        sbp_text, dbp_text = self.cell(sbp_field), self.cell(dbp_field)
        if not (sbp_text or dbp_text) and (sbp_text := self.text(prefix + "bp")):
            sbp_field = prefix + "bp"
        elif not (sbp_text or dbp_text or map_field in self._columns):
            return NO_PRESSURE
        if "/" in sbp_text and is_missing(dbp_text) and not is_missing(sbp_text):
            sbp_text, _, dbp_text = (part.strip() for part in sbp_text.partition("/"))
            dbp_field = sbp_field
        pressure = Pressure(
            self._parse(sbp_field, sbp_text, plausibility.SBP) if sbp_text else None,
            self._parse(dbp_field, dbp_text, plausibility.DBP) if dbp_text else None,
            self.number(map_field, plausibility.MAP),
        )
        if pressure != NO_PRESSURE and (problem := plausibility.pressure_problem(*pressure)):
            self.complain(map_field if problem.startswith("MAP") else sbp_field, problem)
        return pressure

    def _parse(self, field: str, text: str, limits: Limits) -> float | None:
        column = self._columns[field]
        if not text[-1:].isdecimal() and (found := _WITH_UNIT.fullmatch(text)):
            units = _OWN_UNITS.get(limits.unit, (limits.unit,)) if column.factor == 1 else (column.unit,)
            text = found[1] if key_of(found[2]) in units else text
        try:
            value = parse_number(text, self._decimal_mark)
        except ValueError as error:
            self.complain(field, str(error))
            return None
        if value is None:
            return None
        value *= column.factor
        if problem := limits.problem(value):
            self.complain(field, problem)
            return None
        return value
