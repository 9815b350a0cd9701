"""The lag from an R peak to its own pulse, which a monitor may have delayed by several beats.

Lags a whole beat apart all look steady, but only the true one is free of the changes in R–R.
"""

from dataclasses import dataclass

import numpy as np

from estimation.beats.signals import Indices, running_median
from estimation.beats.table import Floats
from estimation.errors import NoResult

SHORTEST_LAG_S = 0.04  # a foot sooner than this after an R peak comes from an earlier beat
LONGEST_LAG_S = 1.5
JUMP_S = 0.04
STEPS = (1, 2, 4, 8, 16, 32)  # beats over which change is measured: an even rhythm still drifts
SLOW_STEPS = (16, 32, 64)
BATCH = 16  # neighbouring changes share beats, so significance is judged on batches
CLEARLY_STEADIER = 0.8
TIMING_FLOOR_S = 0.0002


@dataclass(frozen=True, eq=False)
class Lag:
    lag_s: float
    paired: int  # pulses that follow an R peak by about this lag
    jitter_s: float  # the mean change from each pulse to the next
    change_s: Floats  # from each pulse to the next
    unrest_s: Floats  # for each pulse, the mean change over STEPS
    drift_s: float  # the mean change that is slower than breathing


def nearest(times_s: Floats, wanted_s: Floats) -> Indices:
    return np.searchsorted((times_s[1:] + times_s[:-1]) / 2, wanted_s)


def steady_lag(r_s: Floats, foot_s: Floats, reach_s: float) -> tuple[Lag, list[Lag]]:
    """The shortest lag that no other beats for steadiness, and the longer ones that the rhythm cannot rule out."""
    lags = [_measure(r_s, foot_s, lag_s, reach_s) for lag_s in _common_lags(r_s, foot_s, reach_s)]
    lags = [lag for lag in lags if lag.paired >= 0.7 * max(other.paired for other in lags)]
    lags = [lag for lag in lags if lag.jitter_s <= 0.75 * JUMP_S]
    if not lags:
        raise NoResult("The pulses keep no steady lag behind the R peaks: check that both are from one recording.")
    chosen, *longer = [lag for lag in lags if not any(_steadier(other, lag) for other in lags)] or lags
    return chosen, longer


def _steadier(lag: Lag, rival: Lag) -> bool:
    """Irregular beats decide if they can. Small changes must say more for a longer lag than for a shorter one,
    because breathing can move arrival time against R–R and so steady a lag that is a beat too long.
    """
    won, lost = _jolts(rival, spared=lag), _jolts(lag, spared=rival)
    if abs(won - lost) > 2 * np.sqrt(won + lost):
        return won > lost
    excess_s = rival.unrest_s - lag.unrest_s
    if excess_s.mean() <= TIMING_FLOOR_S:
        return False
    if lag.lag_s > rival.lag_s:
        drifts_less = lag.drift_s + TIMING_FLOOR_S < CLEARLY_STEADIER * rival.drift_s
        if not drifts_less and (won < lost or lag.jitter_s > CLEARLY_STEADIER * rival.jitter_s):
            return False
    if lag.unrest_s.mean() + TIMING_FLOOR_S < CLEARLY_STEADIER * rival.unrest_s.mean():
        return True
    batches_s = excess_s[: len(excess_s) // BATCH * BATCH].reshape(-1, BATCH).mean(axis=1)
    return len(batches_s) > 5 and bool(batches_s.mean() > 3 * batches_s.std(ddof=1) / np.sqrt(len(batches_s)))


def _jolts(lag: Lag, *, spared: Lag) -> int:
    """How often one lag jumps where the other holds."""
    return int(np.count_nonzero((lag.change_s > 1.5 * JUMP_S) & (spared.change_s < lag.change_s / 3)))


def _common_lags(r_s: Floats, foot_s: Floats, reach_s: float) -> Floats:
    from scipy.ndimage import gaussian_filter1d
    from scipy.signal import find_peaks

    bin_s = 0.005
    earlier = np.searchsorted(r_s, foot_s)[:, None] - np.arange(1, 8)
    lags_s = (foot_s[:, None] - r_s[np.maximum(earlier, 0)])[earlier >= 0]
    counts, edges = np.histogram(lags_s, round(LONGEST_LAG_S / bin_s), (0, LONGEST_LAG_S))
    density = gaussian_filter1d(counts.astype(float), 4, mode="constant")
    apart = max(1, 1.5 * reach_s / bin_s)
    modes_s = edges[find_peaks(density, height=0.15 * density.max(), distance=apart)[0]] + bin_s / 2
    return modes_s[modes_s >= SHORTEST_LAG_S]


def _measure(r_s: Floats, foot_s: Floats, lag_s: float, reach_s: float) -> Lag:
    lags_s = foot_s - r_s[nearest(r_s, foot_s - lag_s)]
    near = np.abs(lags_s - lag_s) < reach_s
    jitter_s = float(np.minimum(np.abs(np.diff(lags_s[near])), JUMP_S).mean()) if near.sum() > 1 else JUMP_S
    # Pulses at the ends would count against a long lag, whose R peak for them lies outside the recording.
    inner = (foot_s > r_s[0] + LONGEST_LAG_S) & (foot_s < r_s[-1])
    if inner.sum() > 2:
        lags_s = lags_s[inner]
    drift_s = float(_changes_s(running_median(lags_s, 9), SLOW_STEPS).mean())
    return Lag(float(lag_s), int(near.sum()), jitter_s, np.abs(np.diff(lags_s)), _changes_s(lags_s, STEPS), drift_s)


def _changes_s(lags_s: Floats, steps: tuple[int, ...]) -> Floats:
    return np.mean([np.minimum(np.abs(lags_s - np.roll(lags_s, step)), JUMP_S) for step in steps], axis=0)
