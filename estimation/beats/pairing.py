"""Matching each R peak with its own pulse, which a monitor may have delayed past the next R peak."""

from dataclasses import dataclass

import numpy as np

from estimation.beats.ecg import RPeaks
from estimation.beats.pulse import Pulses
from estimation.beats.signals import Indices, Mask, running_median, unbroken
from estimation.beats.table import LONGEST_ARRIVAL_S, Floats
from estimation.errors import NoResult

SHORTEST_LAG_S = 0.04  # a foot sooner than this after an R peak comes from an earlier beat
LONGEST_LAG_S = 1.5
USUAL_MONITOR_LAG_S = 0.7
MONITOR_JITTER_S = 0.005  # monitors that delay the pulse by longer than usual also blur its timing by more than this
CLEARLY_STEADIER = 0.8
JUMP_S = 0.04
WANDER_S = 0.06


@dataclass(frozen=True, eq=False)
class Pairing:
    pulse_of: Indices  # for each R peak, its row among the pulses, or -1
    jumps: Mask  # whether its lag is far from that of its neighbours
    doubt: str  # why the lag may not be the true arrival time
    warning: str


@dataclass(frozen=True, eq=False)
class _Lag:
    lag_s: float
    paired: int  # pulses that follow an R peak by about this lag
    jitter_s: float  # the mean of the changes
    changes_s: Floats  # in lag, from each pulse to the next


def pair(peaks: RPeaks, pulses: Pulses, *, delay_stated: bool) -> Pairing:
    """Raises NoResult where the pulses keep no steady lag behind the R peaks."""
    reach_s = min(0.2, 0.4 * float(np.median(np.diff(peaks.r_s))))
    lag, rivals = _steady_lag(peaks.r_s, pulses.foot_s, reach_s)
    pulse_of = _nearest(pulses.foot_s, peaks.r_s + lag.lag_s)
    foot_s = pulses.foot_s[pulse_of]
    paired = (np.abs(foot_s - peaks.r_s - lag.lag_s) < reach_s) & (foot_s > peaks.r_s)
    paired &= _nearest(peaks.r_s, foot_s - lag.lag_s) == np.arange(len(foot_s))
    paired &= unbroken(peaks.stretches_s, peaks.r_s, foot_s) & unbroken(pulses.stretches_s, peaks.r_s, foot_s)
    lags_s = (foot_s - peaks.r_s)[paired]
    jumps = np.zeros(len(paired), dtype=bool)
    jumps[paired] = np.abs(lags_s - running_median(lags_s, 9)) > JUMP_S
    clean = paired & (peaks.reason == "") & pulses.usable[pulse_of]
    wander = _wander((foot_s - peaks.r_s)[clean])
    ambiguity = "" if delay_stated else _ambiguity(lag, rivals)
    monitor_likely = lag.jitter_s > MONITOR_JITTER_S or any(rival.lag_s < USUAL_MONITOR_LAG_S for rival in rivals)
    doubt = wander or (ambiguity if monitor_likely else "")
    return Pairing(np.where(paired, pulse_of, -1), jumps, doubt, doubt or ambiguity)


def _nearest(times_s: Floats, wanted_s: Floats) -> Indices:
    return np.searchsorted((times_s[1:] + times_s[:-1]) / 2, wanted_s)


def _steady_lag(r_s: Floats, foot_s: Floats, reach_s: float) -> tuple[_Lag, list[_Lag]]:
    """The shortest of the steadiest lags, and the longer ones that the rhythm cannot rule out.

    Lags a whole beat apart all look steady, but only the true one is free of the beat-to-beat change in R–R.
    """
    lags = [_measure(r_s, foot_s, lag_s, reach_s) for lag_s in _common_lags(r_s, foot_s, reach_s)]
    lags = [lag for lag in lags if lag.paired >= 0.7 * max(other.paired for other in lags)]
    least_s = min((lag.jitter_s for lag in lags), default=JUMP_S)
    if least_s > 0.75 * JUMP_S:
        raise NoResult("The pulses keep no steady lag behind the R peaks: check that both are from one recording.")
    chosen, *longer = [lag for lag in lags if CLEARLY_STEADIER * lag.jitter_s <= least_s + 0.0002]
    return chosen, [lag for lag in longer if not _surely_steadier(chosen, lag)]


def _surely_steadier(lag: _Lag, rival: _Lag) -> bool:
    excess_s = rival.changes_s - lag.changes_s
    excess_s = excess_s[np.isfinite(excess_s)]
    return len(excess_s) > 8 and bool(excess_s.mean() > 4 * excess_s.std() / np.sqrt(len(excess_s)) + 0.0002)


def _ambiguity(lag: _Lag, rivals: list[_Lag]) -> str:
    if not rivals or lag.lag_s > LONGEST_ARRIVAL_S:
        return ""
    return (
        f"The rhythm is too even to tell whether each pulse comes about {1000 * round(lag.lag_s, 2):.0f} ms after its "
        "R peak, or whole beats later because a monitor delays it. PWV needs the monitor's delay to be stated."
    )


def _common_lags(r_s: Floats, foot_s: Floats, reach_s: float) -> Floats:
    from scipy.ndimage import gaussian_filter1d
    from scipy.signal import find_peaks

    bin_s = 0.005
    earlier = np.searchsorted(r_s, foot_s)[:, None] - np.arange(1, 8)
    lags_s = (foot_s[:, None] - r_s[np.maximum(earlier, 0)])[earlier >= 0]
    counts, edges = np.histogram(lags_s, round(LONGEST_LAG_S / bin_s), (0, LONGEST_LAG_S))
    density = gaussian_filter1d(counts.astype(float), 4, mode="constant")
    modes_s = edges[find_peaks(density, height=0.15 * density.max(), distance=1.5 * reach_s / bin_s)[0]] + bin_s / 2
    return modes_s[modes_s >= SHORTEST_LAG_S]


def _measure(r_s: Floats, foot_s: Floats, lag_s: float, reach_s: float) -> _Lag:
    lags_s = foot_s - r_s[_nearest(r_s, foot_s - lag_s)]
    near = np.abs(lags_s - lag_s) < reach_s
    changes_s = np.full(len(foot_s), np.nan)
    changes_s[np.flatnonzero(near)[1:]] = np.minimum(np.abs(np.diff(lags_s[near])), JUMP_S)
    return _Lag(float(lag_s), int(near.sum()), float(np.nanmean(changes_s)) if near.sum() > 1 else JUMP_S, changes_s)


def _wander(lags_s: Floats) -> str:
    if len(lags_s) < 30:
        return ""
    low_s, high_s = np.percentile(running_median(lags_s, 9), (5, 95))
    if high_s - low_s <= WANDER_S:
        return ""
    return (
        f"Arrival time wanders between {1000 * low_s:.0f} and {1000 * high_s:.0f} ms. "
        "The pulse channel may not keep time with the ECG."
    )
