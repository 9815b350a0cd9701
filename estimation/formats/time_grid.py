"""Put samples on an even grid from their stated times, which may be rounded, jittery or interrupted."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_BLOCK = 512
_MAX_GAP_SAMPLES = 20_000_000


class UnevenTime(ValueError):
    """No grid fits the times. `index` is the sample at which that shows."""

    def __init__(self, index: int, cause: str) -> None:
        super().__init__(cause)
        self.index = index


@dataclass(frozen=True, eq=False)
class TimeGrid:
    step: float  # in the unit of the times
    positions: Floats  # of each sample on the grid; whole numbers unless `resampled`
    jumps: NDArray[np.intp]  # the samples that follow a jump in time
    resampled: bool

    def place(self, values: Floats) -> Floats:
        """One channel on the grid, with NaN through each jump."""
        length = int(self.positions[-1]) + 1
        if self.resampled:
            placed = np.interp(np.arange(length), self.positions, values)
            for jump in self.jumps:
                placed[int(self.positions[jump - 1]) + 1 : int(np.ceil(self.positions[jump]))] = np.nan
            return placed
        if length == len(values):
            return values
        placed = np.full(length, np.nan)
        placed[self.positions.astype(np.intp)] = values
        return placed


def fit_grid(times: Floats) -> TimeGrid:
    """Fit one step to all the unbroken runs of `times`, so that rounding in them averages out."""
    times = times - times[0]
    steps = np.diff(times)
    if (backwards := np.flatnonzero(steps < 0)).size:
        raise UnevenTime(int(backwards[0]) + 1, "time runs backwards here")
    if not steps.any():
        raise UnevenTime(0, "time does not advance")
    usual = _longest_usual_steps(steps)
    is_jump = steps > usual + steps[steps <= usual].mean() / 2
    jumps = np.flatnonzero(is_jump) + 1
    run = np.concatenate(([0], np.cumsum(is_jump)))
    sizes = np.bincount(run)
    index = np.arange(len(times), dtype=np.float64)
    mean_index, mean_time = np.bincount(run, index) / sizes, np.bincount(run, times) / sizes
    centred = index - mean_index[run]
    step = float(centred @ (times - mean_time[run]) / (centred @ centred))
    if not step > 0:
        raise UnevenTime(0, "the times are too coarse to give a sampling rate")
    if times[-1] / step - len(times) > _MAX_GAP_SAMPLES:
        raise UnevenTime(int(steps.argmax()) + 1, "time jumps too far here for one recording; split the file")
    offsets = mean_time / step - mean_index
    positions = index + np.maximum.accumulate(np.round(offsets - offsets[0]))[run]
    strays = np.abs(times - (positions + offsets[0]) * step)[1:] > np.maximum(usual, step) * 1.25
    if not strays.any():
        return TimeGrid(step, positions, jumps, resampled=False)
    if not steps.all():
        raise UnevenTime(int(strays.argmax()) + 1, "the samples are not evenly spaced, and some share a time")
    return TimeGrid(step, times / step, jumps, resampled=True)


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
