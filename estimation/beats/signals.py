"""What both detectors do to a sampled signal: split it at gaps, filter it, and read it between samples."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from estimation.beats.table import Floats
from estimation.errors import InputError, NoResult

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

SHORTEST_S = 2.0
LOWEST_RATE_HZ = 20.0
BRIDGED_S = 0.02  # a dropout this short is filled in for filtering; a beat timed on it is still marked
FEWEST_LEVELS = 8
BLOCK_S = 600.0
MARGIN_S = 20.0  # longer than the reach of any filter or local threshold


@dataclass(frozen=True, eq=False)
class Block:
    """Part of an unbroken stretch, with margins. Only beats between `own_from` and `own_to` belong to it."""

    samples: Floats
    start: int
    own_from: int
    own_to: int


@dataclass(frozen=True, eq=False)
class Signal:
    """A signal and its unbroken stretches, as rows of first sample and last sample plus one."""

    samples: NDArray[np.floating]
    rate_hz: float
    stretches: Indices
    missing: Indices

    @classmethod
    def checked(cls, samples: ArrayLike, rate_hz: float, *, name: str, flat_s: float) -> "Signal":
        values = np.asarray(samples)
        if values.dtype.kind != "f":
            values = values.astype(np.float64)
        if values.ndim != 1:
            raise InputError(f"The {name} must be one row of samples; its shape is {values.shape}.")
        if not 0 < rate_hz < np.inf:
            raise InputError(f"The sampling rate of the {name} must be above zero; it is {rate_hz:g} Hz.")
        if rate_hz < LOWEST_RATE_HZ:
            raise NoResult(f"The {name} is sampled at {rate_hz:g} Hz; beats need at least {LOWEST_RATE_HZ:g} Hz.")
        if len(values) < SHORTEST_S * rate_hz:
            raise NoResult(
                f"The {name} is too short: it lasts {len(values) / rate_hz:.2f} s, "
                f"and beats need at least {SHORTEST_S:g} s."
            )
        valid = np.isfinite(values)
        missing = runs(~valid)
        if not valid.any():
            raise NoResult(f"The {name} has no valid samples.")
        flat = runs(values[1:] == values[:-1], shortest=round(flat_s * rate_hz) - 1) + np.array([0, 1])
        if len(flat):
            for start, stop in flat:
                valid[start:stop] = False
            if not valid.any():
                raise NoResult(f"The {name} is flat: check that the sensor was connected.")
        if _only_flickers(values, valid):
            raise NoResult(f"The {name} is flat but for its last digit: check that the sensor was connected.")
        stretches = _bridged(runs(valid), BRIDGED_S * rate_hz)
        stretches = stretches[stretches[:, 1] - stretches[:, 0] >= SHORTEST_S * rate_hz]
        if not len(stretches):
            raise NoResult(f"The {name} is flat or missing: no unbroken stretch lasts {SHORTEST_S:g} s.")
        return cls(values, float(rate_hz), stretches, missing)

    @property
    def stretches_s(self) -> Floats:
        return self.stretches / self.rate_hz

    def blocks(self) -> Iterator[Block]:
        """Blocks keep memory bounded and time linear, however long the recording."""
        size, margin = round(BLOCK_S * self.rate_hz), round(MARGIN_S * self.rate_hz)
        for first, last in self.stretches:
            for own in range(first, last, size):
                start = max(first, own - margin)
                part = self.samples[start : min(last, own + size + margin)].astype(np.float64)
                valid = np.isfinite(part)
                if not valid.all():
                    part[~valid] = np.interp(np.flatnonzero(~valid), np.flatnonzero(valid), part[valid])
                yield Block(part, start, own - start, own - start + size)

    def incomplete(self, from_s: Floats, to_s: Floats) -> Mask:
        """Whether each span lacks a sample or leaves its stretch."""
        first, last = from_s * self.rate_hz, to_s * self.rate_hz
        holes = np.searchsorted(self.missing[:, 0], last) - np.searchsorted(self.missing[:, 1], first)
        return (holes > 0) | ~unbroken(self.stretches_s, from_s, to_s)


def runs(mask: Mask, shortest: int = 1) -> Indices:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
    return edges[edges[:, 1] - edges[:, 0] >= shortest]


def _only_flickers(values: NDArray[np.floating], valid: Mask) -> bool:
    # The first look spares a real signal the cost of sorting all of it.
    return all(len(np.unique(values[:end][valid[:end]])) < FEWEST_LEVELS for end in (10_000, None))


def _bridged(stretches: Indices, longest: float) -> Indices:
    apart = stretches[1:, 0] - stretches[:-1, 1] > longest
    return np.column_stack([stretches[np.r_[True, apart], 0], stretches[np.r_[apart, True], 1]])


def unbroken(stretches_s: Floats, from_s: Floats, to_s: Floats) -> Mask:
    """Whether each span lies inside one stretch."""
    stretch = np.searchsorted(stretches_s[:, 0], from_s, side="right") - 1
    return (stretch >= 0) & (to_s <= stretches_s[stretch, 1])


def intervals_s(times_s: Floats, stretches_s: Floats) -> Floats:
    """Time since the previous event; NaN for the first after a gap."""
    previous = np.r_[np.nan, times_s[:-1]]
    return np.where(unbroken(stretches_s, previous, times_s), times_s - previous, np.nan)


@lru_cache(maxsize=64)
def _sections(rate_hz: float, low_hz: float, high_hz: float, order: int) -> tuple[Floats, Floats]:
    from scipy.signal import butter, sosfilt_zi

    high_hz = min(high_hz, 0.45 * rate_hz)
    edges_hz, kind = ((low_hz, high_hz), "bandpass") if low_hz else (high_hz, "lowpass")
    sections = butter(order, edges_hz, kind, fs=rate_hz, output="sos")
    return sections, sosfilt_zi(sections)


def filtered(samples: Floats, rate_hz: float, low_hz: float, high_hz: float, order: int = 2) -> Floats:
    """Zero-phase Butterworth filter; a low edge of 0 keeps the level."""
    from scipy.signal import sosfilt

    # As `sosfiltfilt`, which spends a quarter of its time finding the same resting state for every block.
    sections, at_rest = _sections(rate_hz, low_hz, high_hz, order)
    pad = min(len(samples) - 1, round(rate_hz))
    values = np.concatenate(
        [2 * samples[0] - samples[pad:0:-1], samples, 2 * samples[-1] - samples[-2 : -pad - 2 : -1]]
    )
    for _ in range(2):
        values = sosfilt(sections, values, zi=at_rest * values[0])[0][::-1]
    return np.ascontiguousarray(values[pad : pad + len(samples)])


def windows(values: Floats, centres: Indices, before: int, after: int, step: int = 1) -> Floats:
    """A row of values round each centre; the end values repeat beyond the ends."""
    return values.take(centres[:, None] + np.arange(-before, after + 1, step), mode="clip")


def highest_near(values: Floats, centres: Indices, reach: int) -> Indices:
    return np.clip(centres + windows(values, centres, reach, reach).argmax(axis=1) - reach, 0, len(values) - 1)


def vertex(values: Floats, at: Indices) -> tuple[Floats, Floats]:
    """Position and height of each extremum, from the parabola through its three samples."""
    left, middle, right = windows(values, at, 1, 1).T
    bend = left - 2 * middle + right
    shift = np.clip(np.divide(left - right, 2 * bend, out=np.zeros(len(at)), where=bend != 0), -0.5, 0.5)
    return at + shift, middle + shift * (right - left) / 2 + shift**2 * bend / 2


def values_at(values: Floats, positions: Floats) -> Floats:
    below = np.clip(positions.astype(np.intp), 0, len(values) - 2)
    return values[below] + (positions - below) * (values[below + 1] - values[below])


def running_median(values: Floats, size: int, centile: float = 50) -> Floats:
    from scipy.ndimage import percentile_filter

    if len(values) <= size:
        return np.full(len(values), np.percentile(values, centile) if len(values) else np.nan)
    return percentile_filter(values, centile, size=size, mode="mirror")
