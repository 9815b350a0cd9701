"""The cuff readings that calibrate a pressure model, timed from the start of a recording."""

import re
from dataclasses import dataclass

from clinic.imports.columns import field_of, match_columns, missing_columns
from clinic.imports.problems import refuse
from clinic.imports.row_reader import RowReader
from clinic.imports.vocabulary import QUANTITIES, names_of
from estimation.errors import InputError
from estimation.formats.table import read_table
from validation.plausibility import Limits

_NAMES = names_of(
    {"time_s": ("time", "times", "timesec", "t", "seconds", "elapsed", "elapsedtime")}
    | {
        field: [source + key for source in ("", "ref", "cuff", "calibration") for key in QUANTITIES[field]]
        for field in ("sbp", "dbp", "bp")
    }
)
_YEAR_S = 365 * 86_400
# A cuff reading may be taken just before the recording starts.
_TIME = Limits("The time from the start of the recording", -86_400, _YEAR_S, "s")
_HAS_CLOCK = re.compile(r"\d:\d")


@dataclass(frozen=True, slots=True)
class CalibrationRow:
    time_s: float
    sbp: float
    dbp: float


def read_calibration(data: bytes, name: str) -> list[CalibrationRow]:
    """The readings in time order. Any problem refuses the whole file."""
    table = read_table(data, name, known=lambda cell: bool(field_of(cell, _NAMES)))
    columns = match_columns(table, _NAMES)
    if "time_s" not in columns or not ("bp" in columns or {"sbp", "dbp"} <= columns.keys()):
        raise missing_columns(table, "the columns time_s, sbp and dbp")
    if not table.rows:
        raise InputError(f"{name}: there are no readings below the header in row {table.header.line}.")
    rows = [RowReader(table, columns, row) for row in table.rows]
    readings = [reading for row in rows if (reading := _reading(row))]
    refuse(name, [problem for row in rows for problem in row.problems])
    return sorted(readings, key=lambda reading: reading.time_s)


def _reading(row: RowReader) -> CalibrationRow | None:
    if _HAS_CLOCK.search(row.cell("time_s")):
        row.complain("time_s", f"Give the time in seconds from the start of the recording, not {row.cell('time_s')!r}.")
        return None
    time_s = row.number("time_s", _TIME)
    sbp, dbp, _ = row.pressure("")
    if time_s is not None and sbp is not None and dbp is not None:
        return CalibrationRow(time_s, sbp, dbp)
    if not row.problems:
        for field, label, value in (("time_s", "The time", time_s), ("sbp", "SBP", sbp), ("dbp", "DBP", dbp)):
            if value is None:
                row.complain(field, f"{label} is missing.")
    return None
