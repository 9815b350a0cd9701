"""Signals in a table: a column a channel, and a time column or a given rate."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from estimation.errors import InputError
from estimation.formats import time_column
from estimation.formats.delimited_frame import Frame, read_frame
from estimation.formats.recording import Channel, RateNeeded, Recording, distinct_names
from estimation.formats.time_grid import Floats, TimeGrid, UnevenTime, fit_grid

_COUNTER_KEY = re.compile(r"|n|no|nr|index|idx|row|samples?(no|nr|number|index)?")


def read(path: Path, rate_hz: float | None) -> Recording:
    frame = read_frame(path)
    first_cells = [str(cell) for cell in frame.cells.iloc[0]] if len(frame.cells) else []
    time_at = time_column.find_time_column(frame.headers, first_cells)
    frame = _without_empty_rows(frame, timed=time_at is not None)
    if len(frame.cells) < 2:
        raise InputError(f"{frame.name}: a recording needs more than one row of samples.")
    if time_at is not None:
        return _timed(frame, time_at, rate_hz)
    if rate_hz is None:
        raise RateNeeded.because(frame.name, "it has no time column")
    channels, warnings = _channels(frame, None, rate_hz)
    return Recording(frame.name, channels, warnings=warnings)


def _without_empty_rows(frame: Frame, *, timed: bool) -> Frame:
    """Without a time column an empty row is a missing sample, unless the whole file is double-spaced."""
    filled = frame.cells.notna().any(axis=1).to_numpy()
    if filled.all():
        return frame
    if timed or not filled[1::2].any():
        return replace(frame, cells=frame.cells[filled])
    return replace(frame, cells=frame.cells.iloc[: np.flatnonzero(filled)[-1] + 1])


def _timed(frame: Frame, time_at: int, given_rate_hz: float | None) -> Recording:
    times = _times(frame, time_at)
    try:
        grid = fit_grid(times.values)
    except UnevenTime as error:
        raise frame.error(frame.cells.index[error.index], time_at, f"{error}.") from error
    label = frame.headers[time_at].label
    unit_s = times.unit_s or time_column.infer_unit_s(grid.step, given_rate_hz)
    if unit_s is None:
        raise RateNeeded.because(frame.name, f"its time column, {label!r}, states no unit")
    rate_hz = time_column.tidy_rate_hz(1 / (grid.step * unit_s), int(grid.positions[-1]))
    channels, warnings = _channels(frame, time_at, rate_hz)
    if times.unit_s is None and given_rate_hz is None and unit_s != 1:
        warnings += (f"The column {label!r} states no unit. It was read as milliseconds, which gives {rate_hz:g} Hz.",)
    placed = tuple(replace(channel, samples=grid.place(np.asarray(channel.samples))) for channel in channels)
    return Recording(frame.name, placed, times.started_at, warnings + _grid_warnings(frame, grid, rate_hz))


def _times(frame: Frame, at: int) -> time_column.Times:
    cells = frame.cells[at]
    if (numbers := frame.numbers(at) if ":" not in str(cells.iloc[0]) else None) is not None:
        times = time_column.numeric_times(numbers, frame.headers[at])
    else:
        times = time_column.text_times(cells.astype(str))
    if (unread := np.flatnonzero(~np.isfinite(times.values))).size:
        raise frame.error(cells.index[unread[0]], at, "the time is missing or cannot be read.")
    return times


def _channels(frame: Frame, time_at: int | None, rate_hz: float) -> tuple[tuple[Channel, ...], tuple[str, ...]]:
    channels, warnings = [], []
    names = distinct_names([header.label for header in frame.headers])
    for at, (header, name) in enumerate(zip(frame.headers, names, strict=True)):
        if at == time_at or (time_column.is_date_column(header) and time_at is not None):
            continue
        values = frame.numbers(at)
        if values is None or np.isnan(values).all():
            if header.label:
                warnings.append(f"The column {name!r} holds no signal and was left out.")
        elif not (_COUNTER_KEY.fullmatch(header.key) and _counts_rows(values)):
            channels.append(Channel(name, values, rate_hz, header.unit))
    if not channels:
        raise InputError(f"{frame.name}: no column holds a signal.")
    return tuple(channels), tuple(warnings)


def _counts_rows(values: Floats) -> bool:
    return bool((np.diff(values) == 1).all())


def _grid_warnings(frame: Frame, grid: TimeGrid, rate_hz: float) -> tuple[str, ...]:
    warnings = []
    if count := len(grid.jumps):
        missing_s = (grid.positions[grid.jumps] - grid.positions[grid.jumps - 1] - 1).sum() / rate_hz
        where = "once, at" if count == 1 else f"{count} times, first at"
        line = frame.cells.index[grid.jumps[0]]
        warnings.append(f"Time jumps {where} line {line}. The missing {round(missing_s, 3):g} s count as a gap.")
    if grid.resampled:
        warnings.append(f"The samples are not evenly spaced. They were interpolated to {rate_hz:g} Hz.")
    return tuple(warnings)
