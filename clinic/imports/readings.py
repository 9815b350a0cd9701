"""Read a pairs or a sequence table into what a validation is computed from. No database is involved."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, tzinfo
from typing import Literal

from clinic.imports.columns import READING_NAMES, Column, field_of, match_columns, missing_columns
from clinic.imports.dates import DateOrderNeeded
from clinic.imports.measurements import Moment, has_device_values, has_reference, read_device, read_reference
from clinic.imports.problems import Problem, refuse
from clinic.imports.row_reader import RowReader
from clinic.imports.subjects import read_subjects
from clinic.imports.times import read_times
from estimation.errors import InputError
from estimation.formats.table import Table, read_table
from validation.readings import Dataset, DeviceReading, Reference

__all__ = ["DateOrderNeeded", "Problem", "ReadingsFile", "read_readings"]

_STEP = re.compile(r"([RT])[ _-]?(\d{1,3})", re.I)
_LIKE_DBP = re.compile(r"dia|d[bp]", re.I)
_LISTED_ROWS = 5

Measurements = tuple[list[Reference], list[DeviceReading]]


@dataclass(frozen=True)
class ReadingsFile:
    """`dataset` leaves out each row that has a problem, so grade or store it only when there are none."""

    layout: Literal["pairs", "sequence"]
    dataset: Dataset
    problems: tuple[Problem, ...]
    notices: tuple[str, ...]
    name: str = ""

    def require_clean(self) -> None:
        refuse(self.name, self.problems)


def read_readings(data: bytes, name: str, *, zone: tzinfo = UTC, day_first: bool | None = None) -> ReadingsFile:
    """Read every row and collect every problem. Times without an offset are taken in `zone`; all come out in UTC."""
    table = read_table(data, name, known=lambda cell: bool(field_of(cell, READING_NAMES)))
    columns = _columns(table)
    if not table.rows:
        raise InputError(f"{name}: there are no readings below the header in row {table.header.line}.")
    rows = [RowReader(table, columns, row) for row in table.rows]
    subjects, subject_notices = read_subjects(rows)
    times, time_notices = read_times(rows, columns, name, zone=zone, day_first=day_first)
    # A pairs table may number its comparisons in a column called "step".
    is_sequence = "step" in columns and not all(has_reference(row) and has_device_values(row) for row in rows)
    is_sequence = is_sequence and any(_STEP.fullmatch(row.cell("step")) for row in rows)
    observed = any(field.startswith("obs") for field in columns)
    references, readings = (_sequence if is_sequence else _pairs)(rows, times, observed)
    notices = (*table.notices, *_unused(table, columns), *subject_notices, *time_notices)
    return ReadingsFile(
        "sequence" if is_sequence else "pairs",
        Dataset(subjects, tuple(references), tuple(readings)),
        tuple(problem for row in rows for problem in row.problems),
        (*notices, *_gaps(references, readings)),
        name,
    )


def _columns(table: Table) -> dict[str, Column]:
    columns = match_columns(table, READING_NAMES)
    if identifier := columns.pop("id", None):
        columns.setdefault("subject", identifier)

    def has(source: str, *quantities: str) -> bool:
        return any(f"{source}_{quantity}" in columns for quantity in quantities)

    wanted = [] if "subject" in columns else ["subject"]
    observers = [source for source in ("obs1", "obs2") if has(source, "sbp", "bp")]
    if len(observers) == 1:
        wanted.append("obs2_sbp" if observers == ["obs1"] else "obs1_sbp")
    if not any(has("ref", what) and has("device", what) for what in ("pwv", "map")):
        if not observers and not has("ref", "sbp", "bp"):
            wanted.append("ref_sbp (or obs1_sbp and obs2_sbp)")
        if not has("device", "sbp", "bp"):
            wanted.append("device_sbp")
    has_dbp = {"ref": has("ref", "dbp", "bp") or has("obs1", "dbp", "bp"), "device": has("device", "dbp", "bp")}
    # DBP on one side only, beside an unknown column that resembles it, is a misspelt header.
    if any(has_dbp.values()) and any(_LIKE_DBP.search(cell) for cell in _unused_headers(table, columns)):
        wanted += [f"{source}_dbp" for source, present in has_dbp.items() if not present]
    if wanted:
        raise missing_columns(table, f"the column{'s' if len(wanted) > 1 else ''} {', '.join(wanted)}")
    return columns


def _pairs(rows: Sequence[RowReader], times: dict[int, datetime], observed: bool) -> Measurements:
    references, readings = [], []
    for row in rows:
        moment = Moment(times.get(row.line))
        reference = read_reference(row, moment, observed=observed)
        reading = read_device(row, moment, reference_id=reference.id)
        if not row.problems:
            references.append(reference)
            readings.append(reading)
    return references, readings


def _sequence(rows: Sequence[RowReader], times: dict[int, datetime], observed: bool) -> Measurements:
    references, readings = [], []
    for position, row in enumerate(rows, start=1):
        if not (step := _STEP.fullmatch(row.cell("step"))):
            cause = f"{row.cell('step')!r} is not a step" if row.cell("step") else "The step is missing"
            row.complain("step", f"{cause}. Write R0, R1 … for a reference and T0, T1 … for the device.")
            continue
        moment = Moment(times.get(row.line), f"{step[1].upper()}{int(step[2])}")
        if moment.step.startswith("R"):
            if has_device_values(row):
                row.complain("step", f"{moment.step} is a reference step, but the row has device values.")
            reference = read_reference(row, moment, observed=observed)
            if not row.problems:
                references.append(replace(reference, position=position))
        else:
            if has_reference(row):
                row.complain("step", f"{moment.step} is a device step, but the row has reference values.")
            reading = read_device(row, moment)
            if not row.problems:
                readings.append(replace(reading, position=position))
    return references, readings


def _unused_headers(table: Table, columns: dict[str, Column]) -> list[str]:
    used = {column.index for column in columns.values()}
    return [cell for index, cell in enumerate(table.header.cells) if cell and index not in used]


def _unused(table: Table, columns: dict[str, Column]) -> list[str]:
    unused = _unused_headers(table, columns)
    return [f"These columns were not used: {', '.join(unused)}."] if unused else []


def _gaps(references: Sequence[Reference], readings: Sequence[DeviceReading]) -> list[str]:
    """Notices of empty cells that are allowed but change what is scored."""
    notices = []
    if withheld := [reading.id for reading in readings if reading.withheld_reason]:
        notices.append(f"The device gave no reading in {_rows(withheld)}. Such a row counts as a failed attempt.")
    both: list[Reference | DeviceReading] = [*references, *readings]
    if any(each.dbp is not None for each in both) and (
        halves := [each.id for each in both if (each.sbp is None) != (each.dbp is None)]
    ):
        notices.append(f"SBP or DBP is missing in {_rows(halves)}. The value that is there was kept.")
    return notices


def _rows(ids: Sequence[str]) -> str:
    lines = sorted({int(each.rpartition("-")[2]) for each in ids})
    more = f" and {len(lines) - _LISTED_ROWS} more" if len(lines) > _LISTED_ROWS else ""
    return f"row{'s' if len(lines) > 1 else ''} {', '.join(map(str, lines[:_LISTED_ROWS]))}{more}"
