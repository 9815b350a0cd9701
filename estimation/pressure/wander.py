"""Arrival time without a monitor's wander.

A monitor that buffers its pulse channel lets the delay creep and then resets it, by about 30 ms every 100 s.
"""

import numpy as np

from estimation.beats.table import Floats

SPAN_S = 120.0  # over one whole cycle of creep and reset
BLOCK_S = 20.0  # several breaths, so that a block's mean is free of them
STEP_S = 5.0  # neighbouring beats share one span
CLEAN_JITTER_S = 0.002  # such monitors also blur each beat's timing by more than this
RESET_S = 0.015


class Wander:
    def __init__(self, time_s: Floats, arrival_s: Floats) -> None:
        self._time_s, self._arrival_s = time_s, arrival_s
        self._spans: dict[float, tuple[float, float]] = {}

    def settle(self, arrival_s: float, centre_s: float) -> float:
        """Move a window's arrival time towards the span's mean, by at most two SDs of the wander in the span.

        So a clean recording keeps its own values, however steep its trend.
        """
        start_s = STEP_S * round((centre_s - SPAN_S / 2) / STEP_S)
        start_s = max(min(start_s, self._time_s[-1] - SPAN_S), self._time_s[0])
        if start_s not in self._spans:
            first, last = np.searchsorted(self._time_s, (start_s, start_s + SPAN_S))
            if last - first < 2:
                return arrival_s
            self._spans[start_s] = _mean_and_wander_s(self._time_s[first:last] - start_s, self._arrival_s[first:last])
        mean_s, wander_s = self._spans[start_s]
        return min(max(mean_s, arrival_s - 2 * wander_s), arrival_s + 2 * wander_s)


def _mean_and_wander_s(time_s: Floats, arrival_s: Floats) -> tuple[float, float]:
    """Wander is the scatter of the blocks' means about a straight line. Stray beats are first drawn in.

    Timing that is sharp and never snaps back has none: its slow changes are the subject's own.
    """
    change_s = np.abs(np.diff(arrival_s))
    if change_s.mean() < CLEAN_JITTER_S and change_s.max() < RESET_S:
        return float(arrival_s.mean()), 0.0
    arrival_s = np.clip(arrival_s, *np.percentile(arrival_s, [5, 95]))
    residual_s = arrival_s - np.polyval(np.polyfit(time_s, arrival_s, 1), time_s)
    block = np.unique(time_s // BLOCK_S, return_inverse=True)[1]
    block_means_s = np.bincount(block, residual_s) / np.bincount(block)
    return float(arrival_s.mean()), float(np.sqrt(np.mean(block_means_s**2)))
