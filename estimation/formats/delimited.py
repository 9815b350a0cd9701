"""Signals in a table: a column or a row for each channel, and a time column, a stated rate or a given one."""

import io
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import TextIO

import numpy as np

from estimation import limits
from estimation.errors import InputError
from estimation.formats import time_column
from estimation.formats.delimited_columns import Columns
from estimation.formats.delimited_frame import Frame, read_frames
from estimation.formats.delimited_rows import read_rows
from estimation.formats.recording import Channel, RateNeeded, Recording, distinct_names
from estimation.formats.request import Request
from estimation.formats.table_text import decode, detect_encoding
from estimation.formats.table_workbook import is_workbook, read_sheets
from estimation.formats.time_grid import TimeGrid, UnevenTime, fit_grid

_COUNTER_KEY = re.compile(r"|n|no|nr|index|idx|row|samples?(no|nr|number|index)?")
_SNIFFED_BYTES = 1 << 16


def read(path: Path, request: Request) -> Recording:
    stream, start = _open(path)
    with stream:
        if rows := read_rows(stream, start, path.name):
            return from_frames(iter([rows]), request)
        stream.seek(0)
        return from_frames(read_frames(stream, start, path.name), request)


def _open(path: Path) -> tuple[TextIO, str]:
    """The table as text, and the start of that text."""
    with path.open("rb") as file:
        start = file.read(_SNIFFED_BYTES)
    if is_workbook(start):
        limits.TABLE_MB.require(path.stat().st_size / limits.MB, path.name)
        rows = max(read_sheets(path.read_bytes(), path.name).values(), key=len, default=[])
        text = "".join("\t".join(" ".join(cell.split()) for cell in row.cells) + "\n" for row in rows)
        return io.StringIO(text), text[:_SNIFFED_BYTES]
    encoding = detect_encoding(start)
    text = decode(start, encoding, path.name)
    return path.open(encoding=encoding, errors="replace"), text


def from_frames(frames: Iterator[Frame], request: Request) -> Recording:
    """The recording in a table's consecutive blocks, of which there is at least one."""
    first = next(frames)
    first_cells = [str(cell) for cell in first.cells.iloc[0]] if len(first.cells) else []
    time_at = time_column.find_time_column(first.headers, first_cells)
    names = distinct_names([header.label for header in first.headers])
    offered = [
        at
        for at, header in enumerate(first.headers)
        if at != time_at and (time_at is None or not time_column.is_date_column(header))
    ]
    wanted = {offered[at]: names[offered[at]] for at in request.chosen([names[at] for at in offered], first.name)}
    columns = Columns(wanted, time_at)
    for frame in chain([first], () if request.excerpt else frames):
        columns.add(frame)
        limits.SAMPLES.require(len(columns) * len(wanted), first.name)
    if len(columns) < 2:
        raise InputError(f"{first.name}: a recording needs more than one row of samples.")
    channels, warnings = _channels(first, columns, wanted, named=request.channels is not None)
    if time_at is not None:
        return _timed(Recording(first.name, channels, warnings=warnings), first, columns, time_at, request.rate_hz)
    if (rate_hz := first.rate_hz or request.rate_hz) is None:
        raise RateNeeded.because(first.name, "it has no time column")
    return Recording(first.name, tuple(replace(channel, rate_hz=rate_hz) for channel in channels), warnings=warnings)


def _channels(
    frame: Frame, columns: Columns, wanted: dict[int, str], *, named: bool
) -> tuple[tuple[Channel, ...], tuple[str, ...]]:
    """The columns that hold signals, as yet with no rate. One that was asked for by name is never left out."""
    channels, warnings = [], []
    for at, name in wanted.items():
        header, values = frame.headers[at], columns.take(at)
        if np.isnan(values).all():
            if named:
                raise InputError(f"{frame.name}: the column {name!r} holds no signal.")
            if header.label:
                warnings.append(f"The column {name!r} holds no signal and was left out.")
        elif at in columns.first_words:
            raise frame.error(columns.first_words[at], at, "from about here the column holds words, not numbers.")
        elif named or not (_COUNTER_KEY.fullmatch(header.key) and (np.diff(values[: 1 << 20]) == 1).all()):
            channels.append(Channel(name, values, math.nan, header.unit))
    if not channels:
        raise InputError(f"{frame.name}: no column holds a signal.")
    return tuple(channels), tuple(warnings)


def _timed(unplaced: Recording, frame: Frame, columns: Columns, time_at: int, given_hz: float | None) -> Recording:
    times, label = columns.take_times(), frame.headers[time_at].label
    unit_s, started_at, origin_s, first = times.unit_s, times.started_at, times.origin_s, float(times.values[0])
    try:
        grid = fit_grid(times.values)
    except UnevenTime as error:
        raise frame.error(columns.line(error.index), time_at, f"{error}.") from error
    del times  # as large as two channels
    known_hz = frame.rate_hz or given_hz
    is_guess = unit_s is None and known_hz is None
    if (unit_s := unit_s or time_column.infer_unit_s(grid.step, known_hz)) is None:
        raise RateNeeded.because(frame.name, f"its time column, {label!r}, states no unit")
    place = frame.name
    if len(grid.jumps):
        place += f", {frame.row_word} {columns.line(grid.longest_jump)}"
    count = len(unplaced.channels)
    limits.require_span(grid.length * count, grid.missing_steps * count, grid.length * grid.step * unit_s, place)
    limits.RATE_HZ.require(1 / grid.step / unit_s, frame.name)
    rate_hz = time_column.tidy_rate_hz(1 / (grid.step * unit_s), grid.length - 1)
    warnings = unplaced.warnings + _grid_warnings(frame, columns, grid, rate_hz)
    if is_guess and unit_s != 1:
        warnings += (f"The column {label!r} states no unit. It was read as milliseconds, which gives {rate_hz:g} Hz.",)
    if frame.rate_hz and not math.isclose(frame.rate_hz, rate_hz, rel_tol=0.01):
        raise InputError(
            f"{frame.name}: it states a rate of {frame.rate_hz:g} Hz, but its times give {rate_hz:g} Hz. "
            "Remove the one that is wrong."
        )
    placed = tuple(replace(each, samples=grid.place(each.samples), rate_hz=rate_hz) for each in unplaced.channels)
    return Recording(frame.name, placed, started_at, warnings, origin_s + first * unit_s)


def _grid_warnings(frame: Frame, columns: Columns, grid: TimeGrid, rate_hz: float) -> tuple[str, ...]:
    warnings = []
    if count := len(grid.jumps):
        missing_s = round(grid.missing_steps / rate_hz, 3)
        where = "once, at" if count == 1 else f"{count} times, first at"
        line = columns.line(int(grid.jumps[0]))
        warnings.append(f"Time jumps {where} {frame.row_word} {line}. The missing {missing_s:g} s count as a gap.")
    if grid.uneven_positions is not None:
        warnings.append(f"The samples are not evenly spaced. They were interpolated to {rate_hz:g} Hz.")
    return tuple(warnings)
