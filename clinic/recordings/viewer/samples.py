"""A channel as a pyramid of tiles: its samples, then the lowest and highest of every 4, 16, 64 and so on."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

FACTOR = 4
TILE_ROWS = 32_768
MOST_VALUES = 8192  # in one answer for one channel, which therefore reads at most two tiles
STORED = np.dtype("<f4")
Read = Callable[[str], bytes]


@dataclass(frozen=True)
class Trace:
    """Values at even steps. `high` is None where they are the samples themselves; a gap is None."""

    start_s: float
    step_s: float
    low: list[float | None]
    high: list[float | None] | None


def sample_tiles(samples: NDArray[np.floating]) -> Iterator[tuple[str, bytes]]:
    low = high = samples.astype(STORED)
    low[np.isinf(low)] = np.nan
    level = 0
    while True:
        for number, first in enumerate(range(0, len(low), TILE_ROWS)):
            rows = slice(first, first + TILE_ROWS)
            yield f"{level}-{number}", (np.column_stack([low[rows], high[rows]]) if level else low[rows]).tobytes()
        if level == _level_for(len(samples)):
            return
        starts = np.arange(0, len(low), FACTOR)
        low, high, level = np.fmin.reduceat(low, starts), np.fmax.reduceat(high, starts), level + 1


def _level_for(count: int) -> int:
    level = 0
    while count / FACTOR**level * (2 if level else 1) > MOST_VALUES:
        level += 1
    return level


def read_trace(read: Read, *, count: int, rate_hz: float, start_s: float, end_s: float) -> Trace:
    """The finest level that fits in one answer, for a channel of `count` samples."""
    first, stop = max(math.floor(start_s * rate_hz), 0), min(math.ceil(end_s * rate_hz) + 1, count)
    if first >= stop:
        return Trace(start_s, 1 / rate_hz, [], None)
    level = _level_for(stop - first)
    size = FACTOR**level
    first, stop = first // size, math.ceil(stop / size)
    tiles = range(first // TILE_ROWS, (stop - 1) // TILE_ROWS + 1)
    table = np.frombuffer(b"".join(read(f"{level}-{number}") for number in tiles), STORED)
    rows = table.reshape(-1, 2 if level else 1)[first % TILE_ROWS :][: stop - first]
    middle_s = (first * size + (size - 1) / 2) / rate_hz
    return Trace(middle_s, size / rate_hz, _listed(rows[:, 0]), _listed(rows[:, 1]) if level else None)


def _listed(values: NDArray[np.floating]) -> list[float | None]:
    """To the seven figures that were stored, which halves the text."""
    largest = float(np.fmax.reduce(np.abs(values), initial=0))
    rounded = values.astype(np.float64).round(6 - math.floor(math.log10(largest or 1)))
    return [value if value == value else None for value in rounded.tolist()]
