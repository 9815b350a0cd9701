"""Put samples on an even grid from their stated times, which may be rounded, jittery or interrupted."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from estimation import limits

Floats = NDArray[np.float64]

_BLOCK = 512
_WINDOW = 1 << 17  # samples worked on at once


class UnevenTime(ValueError):
    """No grid fits the times. `index` is the sample at which that shows."""

    def __init__(self, index: int, cause: str) -> None:
        super().__init__(cause)
        self.index = index


@dataclass(frozen=True, eq=False)
class TimeGrid:
    step: float  # in the unit of the times
    length: int
    jumps: NDArray[np.intp]  # the samples that follow a jump in time
    shifts: Floats  # for each unbroken run, the steps that are missing before it
    uneven_positions: Floats | None = None  # of each sample on the grid, where they must be interpolated

    @property
    def missing_steps(self) -> float:
        if (positions := self.uneven_positions) is None:
            return float(self.shifts[-1])
        return float((positions[self.jumps] - positions[self.jumps - 1] - 1).sum())

    @property
    def longest_jump(self) -> int:
        """The sample that follows it."""
        positions = self.uneven_positions
        sizes = np.diff(self.shifts) if positions is None else positions[self.jumps] - positions[self.jumps - 1]
        return int(self.jumps[sizes.argmax()])

    def place(self, values: NDArray[np.floating]) -> NDArray[np.floating]:
        """One channel on the grid, with NaN through each jump."""
        positions = self.uneven_positions
        if positions is None and self.length == len(values):
            return values
        placed = np.full(self.length, np.nan, values.dtype)
        if positions is None:
            for (start, stop), shift in zip(pairwise([0, *self.jumps, len(values)]), self.shifts, strict=True):
                placed[start + int(shift) : stop + int(shift)] = values[start:stop]
            return placed
        for start, stop in _windows(self.length):
            first, last = np.searchsorted(positions, (start, stop))
            near = slice(max(first - 1, 0), last + 1)
            placed[start:stop] = np.interp(np.arange(start, stop), positions[near], values[near])
        for jump in self.jumps:
            placed[int(positions[jump - 1]) + 1 : int(np.ceil(positions[jump]))] = np.nan
        return placed


def fit_grid(times: Floats) -> TimeGrid:
    """Fit one step to all the unbroken runs of `times`, so that rounding in them averages out. `times` is used up."""
    times -= times[0]
    jumps = np.concatenate([_jumps(times, start, stop) for start, stop in _windows(len(times) - 1)])
    if not times[-1]:
        raise UnevenTime(0, "time does not advance")
    starts = np.concatenate(([0], jumps))
    sizes = np.diff(starts, append=len(times)).astype(np.float64)
    mean_index, mean_time = starts + (sizes - 1) / 2, np.add.reduceat(times, starts) / sizes
    covariance = sum(
        ((index - mean_index[run]) * (times[index] - mean_time[run])).sum()
        for index, run in _indexed(len(times), jumps)
    )
    if not 0 < covariance < np.inf:
        raise UnevenTime(0, "the times are too coarse to give a sampling rate")
    step = float(covariance / (sizes * (sizes**2 - 1) / 12).sum())
    if not times[-1] / step - len(times) <= limits.GAP_SAMPLES.most:
        cause = f"time jumps too far here, over the limit of {limits.GAP_SAMPLES}; split the file"
        raise UnevenTime(int(np.diff(times).argmax()) + 1, cause)
    offsets = mean_time / step - mean_index
    shifts = np.maximum.accumulate(np.round(offsets - offsets[0]))
    for index, run in _indexed(len(times), jumps):
        errors = np.abs(times[index] - (index + shifts[run] + offsets[0]) * step)[1:]
        if errors.max() <= step * 1.25:
            continue
        if (strays := errors > np.maximum(_longest_usual_steps(np.diff(times[index])), step) * 1.25).any():
            if (times[1:] == times[:-1]).any():
                first = int(index[strays.argmax() + 1])
                raise UnevenTime(first, "the samples are not evenly spaced, and some share a time")
            times /= step
            return TimeGrid(step, int(times[-1]) + 1, jumps, shifts, times)
    return TimeGrid(step, len(times) + int(shifts[-1]), jumps, shifts)


def _windows(count: int) -> Iterator[tuple[int, int]]:
    """Stretches of nearly equal length, so that the last is not too short to judge."""
    parts = max(count // _WINDOW, 1)
    return pairwise(count * part // parts for part in range(parts + 1))


def _indexed(count: int, jumps: NDArray[np.intp]) -> Iterator[tuple[NDArray[np.intp], NDArray[np.intp]]]:
    """Each window's samples, and the run that each is in."""
    for start, stop in _windows(count):
        index = np.arange(start, stop)
        yield index, np.searchsorted(jumps, index, side="right")


def _jumps(times: Floats, start: int, stop: int) -> NDArray[np.intp]:
    steps = np.diff(times[start : stop + 1])
    if (backwards := np.flatnonzero(steps < 0)).size:
        raise UnevenTime(start + int(backwards[0]) + 1, "time runs backwards here")
    if steps.max() < steps.min() * 1.5:
        return np.empty(0, np.intp)
    usual = _longest_usual_steps(steps)
    return np.flatnonzero(steps > usual + steps[steps <= usual].mean() / 2) + start + 1


def _longest_usual_steps(steps: Floats) -> Floats:
    """For each step, the longest that is ordinary nearby. Times with fixed significant digits coarsen as they grow."""
    count = max(len(steps) // _BLOCK, 1)
    blocks = np.array_split(steps, count)
    longest = np.array([_longest_usual(block) for block in blocks])
    beside = np.pad(longest, 1, mode="edge")
    return np.repeat(np.maximum.reduce([beside[:-2], longest, beside[2:]]), [len(block) for block in blocks])


def _longest_usual(steps: Floats) -> float:
    ordered = np.sort(steps)
    ticks = ordered[ordered > 0]
    if not len(ticks):
        return 0.0
    return float(max(ordered[int(0.9 * (len(ordered) - 1))], ticks[(len(ticks) - 1) // 2]))
