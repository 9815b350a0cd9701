"""A finger cuff calibrates itself by holding its pressure, in steps, for two or three beats."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from estimation.beats.table import Floats
from estimation.errors import NoResult

PLATEAU_S = 0.35  # a step lasts about a beat
STILL_SHARE = 0.03  # of pulse pressure
STEP_SHARE = 0.06
LONGEST_HOLD_S = 5.0
LEAST_KEPT_SHARE = 0.5


def outside_plateaus(wave: Floats, rate_hz: float) -> NDArray[np.bool_]:
    """The samples to read. Each hold is cut out from the peak before it to the peak after, so whole beats remain."""
    from scipy.signal import find_peaks

    low, high = np.percentile(wave, [2, 98])
    pulse, length, stride = high - low, round(PLATEAU_S * rate_hz), round(0.05 * rate_hz)
    stretches = sliding_window_view(wave, length)[::stride]
    height = (stretches.mean(axis=1) - low) / max(pulse, 1)
    # Late diastole is still at the bottom of the wave, and clipping at the top.
    still = np.flatnonzero((np.ptp(stretches, axis=1) < STILL_SHARE * pulse) & (height > 0.2) & (height < 0.9))
    kept = np.ones(len(wave), dtype=bool)
    if not len(still):
        return kept
    peaks = np.r_[0, find_peaks(wave, prominence=0.6 * pulse)[0], len(wave)]
    for hold in np.split(still, np.flatnonzero(np.diff(still) * stride > rate_hz) + 1):
        start, end = hold[0] * stride, hold[-1] * stride + length
        may_be_blocked = np.ptp(height[hold]) < STEP_SHARE and height[hold[0]] > 0.4
        if end - start <= LONGEST_HOLD_S * rate_hz and not may_be_blocked:
            kept[peaks[peaks <= start][-1] : peaks[peaks >= end][0]] = False
    if kept.mean() < LEAST_KEPT_SHARE:
        raise NoResult("The pressure rests on plateaus for most of the window, as a finger cuff does to calibrate.")
    return kept
