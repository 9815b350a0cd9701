"""Gather a table's wanted columns from its blocks, so that a day's recording never lies in memory as a table."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimation.formats import time_column
from estimation.formats.delimited_frame import Frame


class Columns:
    def __init__(self, wanted: Iterable[int], time_at: int | None) -> None:
        self._time_at = time_at
        # A bytearray grows in place, where joining blocks at the end would need twice the room.
        self._values = {at: bytearray() for at in wanted}
        self._times = bytearray()
        self._filled = bytearray()
        self._lines: list[pd.Index] = []
        self._first_times: time_column.Times | None = None
        self._last_stamp: tuple[str, float] | None = None
        self.first_words: dict[int, int] = {}  # by column, the line at which it turned out to hold words

    def __len__(self) -> int:
        return sum(map(len, self._lines))

    def add(self, frame: Frame) -> None:
        filled = frame.cells.notna().any(axis=1).to_numpy()
        if self._time_at is None:
            self._filled += filled.tobytes()
        elif not filled.any():
            return
        else:
            frame = frame if filled.all() else replace(frame, cells=frame.cells[filled])
            self._times += self._read_times(frame, self._time_at).tobytes()
        self._lines.append(frame.cells.index)
        for at, gathered in self._values.items():
            if (values := frame.numbers(at)) is None:
                self.first_words.setdefault(at, frame.cells[at].first_valid_index())
                values = np.full(len(frame.cells), np.nan)
            gathered += np.where(abs(values) < np.finfo(np.float32).max, values, np.nan).astype(np.float32).tobytes()

    def take(self, at: int) -> NDArray[np.float32]:
        """A column, once. Without a time column an empty row is a missing sample, unless the file is double-spaced."""
        values = np.frombuffer(self._values.pop(at), np.float32)
        filled = np.frombuffer(self._filled, np.bool_)
        if filled.all():
            return values
        if not filled[1::2].any():
            return values[filled]
        return values[: len(filled) - int(filled[::-1].argmax())]

    def take_times(self) -> time_column.Times:
        values, self._times = np.frombuffer(self._times, np.float64), bytearray()
        return replace(self._first_times or time_column.Times(values, None), values=values)

    def line(self, row: int) -> int:
        for lines in self._lines:
            if row < len(lines):
                return int(lines[row])
            row -= len(lines)
        raise IndexError(row)

    def _read_times(self, frame: Frame, at: int) -> NDArray[np.float64]:
        cells = frame.cells[at]
        if (numbers := frame.numbers(at) if ":" not in str(cells.iloc[0]) else None) is not None:
            times = time_column.numeric_times(numbers, frame.headers[at])
            values = times.values
        elif self._last_stamp is None:
            times = time_column.text_times(cells.astype(str))
            values = times.values
        else:  # counted on from the block before, which also carries a clock across midnight
            stamp, seconds = self._last_stamp
            times = time_column.text_times(pd.concat([pd.Series([stamp]), cells.astype(str)]))
            values = times.values[1:] + (seconds - times.values[0])
        if (unread := np.flatnonzero(~np.isfinite(values))).size:
            raise frame.error(cells.index[unread[0]], at, "the time is missing or cannot be read.")
        self._first_times = self._first_times or times
        self._last_stamp = str(cells.iloc[-1]), values[-1]
        return values
