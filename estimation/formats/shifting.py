"""Move a signal in time by any fraction of a sample."""

import math

import numpy as np
from numpy.typing import NDArray

_BLOCK = 1 << 18
_REACH = 3  # samples on each side of the interpolating polynomial


def moved_earlier(samples: NDArray[np.floating], steps: float) -> NDArray[np.floating]:
    """The same length, with NaN where the signal is not known. Gaps grow by up to three samples on each side."""
    if abs(steps - round(steps)) < 1e-6:
        weights = {round(steps): 1.0}
    else:
        taps = range(math.floor(steps) - _REACH + 1, math.floor(steps) + _REACH + 1)
        weights = {tap: math.prod((steps - other) / (tap - other) for other in taps if other != tap) for tap in taps}
    moved = np.full(len(samples), np.nan, dtype=np.result_type(samples.dtype, np.float32))
    last = len(samples) - max(*weights, 0)
    for start in range(-min(*weights, 0), last, _BLOCK):
        stop = min(start + _BLOCK, last)
        moved[start:stop] = sum(weight * samples[start + tap : stop + tap] for tap, weight in weights.items())
    return moved
