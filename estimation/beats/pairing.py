"""Matching each R peak with its own pulse, and judging whether the two channels keep time."""

from dataclasses import dataclass

import numpy as np

from estimation.beats.ecg import RPeaks
from estimation.beats.lag import JUMP_S, Lag, nearest, steady_lag
from estimation.beats.pulse import Pulses
from estimation.beats.signals import Indices, Mask, running_median, unbroken
from estimation.beats.table import LONGEST_ARRIVAL_S, Floats

USUAL_MONITOR_LAG_S = 0.7
MONITOR_JITTER_S = 0.005  # monitors that delay the pulse by longer than usual also blur its timing by more than this
MONITOR_ROUGHNESS = 0.012  # and they smooth it, so a rougher pulse owes its jitter to noise
WANDER_S = 0.06
PRESSURE_SWING_S = 0.1  # the most that pressure alone moves arrival time within minutes
WANDER_SPAN_S = 300.0  # over hours, arrival time moves further than WANDER_S with pressure alone
FEWEST_FOR_WANDER = 30
CLOCK_STEP_S = 0.02


@dataclass(frozen=True, eq=False)
class Pairing:
    pulse_of: Indices  # for each R peak, its row among the pulses, or -1
    jumps: Mask  # whether its lag is far from that of its neighbours
    wanders: Mask  # whether its lag has strayed with that of its neighbours
    jitter_s: float
    doubt: str  # why the lag may not be the true arrival time
    warnings: tuple[str, ...]


def pair(peaks: RPeaks, pulses: Pulses, *, delay_stated: bool) -> Pairing:
    """Raises NoResult where the pulses keep no steady lag behind the R peaks."""
    r_s = peaks.r_s
    reach_s = min(0.2, 0.4 * float(np.median(np.diff(r_s))))
    telling = pulses.usable if pulses.usable.mean() > 0.3 else slice(None)
    lag, rivals = steady_lag(r_s, pulses.foot_s[telling], reach_s)
    pulse_of = nearest(pulses.foot_s, r_s + lag.lag_s)
    foot_s = pulses.foot_s[pulse_of]
    lags_s = foot_s - r_s
    paired = (np.abs(lags_s - lag.lag_s) < reach_s) & (lags_s > 0)
    paired &= nearest(r_s, foot_s - lag.lag_s) == np.arange(len(foot_s))
    paired &= unbroken(peaks.stretches_s, r_s, foot_s) & unbroken(pulses.stretches_s, r_s, foot_s)
    clean = paired & (peaks.reason == "") & pulses.usable[pulse_of]
    jumps, wanders = np.zeros((2, len(r_s)), dtype=bool)
    jumps[clean] = np.abs(lags_s[clean] - running_median(lags_s[clean], 9)) > JUMP_S
    blurred = lag.jitter_s > MONITOR_JITTER_S and pulses.roughness < MONITOR_ROUGHNESS
    direct = not blurred and lag.lag_s <= LONGEST_ARRIVAL_S
    wanders[clean], wander = _wander(r_s[clean], lags_s[clean], np.gradient(r_s)[clean], direct=direct)
    monitor_likely = blurred or any(rival.lag_s < USUAL_MONITOR_LAG_S for rival in rivals)
    ambiguity = "" if delay_stated else _ambiguity(lag, rivals, monitor_likely=monitor_likely)
    return Pairing(
        pulse_of=np.where(paired, pulse_of, -1),
        jumps=jumps,
        wanders=wanders,
        jitter_s=lag.jitter_s,
        doubt=wander or (ambiguity if monitor_likely else ""),
        warnings=tuple(filter(None, (wander, ambiguity, _clock_steps(lags_s[clean])))),
    )


def _ambiguity(lag: Lag, rivals: list[Lag], *, monitor_likely: bool) -> str:
    if not rivals or lag.lag_s > LONGEST_ARRIVAL_S:
        return ""
    advice = (
        "PWV needs the monitor's delay to be stated."
        if monitor_likely
        else "Nothing else suggests a delay, so none is assumed; state it if there is one."
    )
    return (
        f"The rhythm is too even to tell whether each pulse comes about {1000 * round(lag.lag_s, 2):.0f} ms after its "
        f"R peak, or whole beats later because a monitor delays it. {advice}"
    )


def _wander(r_s: Floats, lags_s: Floats, interval_s: Floats, *, direct: bool) -> tuple[Mask, str]:
    """The beats that stray, in each few minutes where the lag moves far and the heart rate does not explain it.

    A `direct` pulse shows no sign of a monitor. Its beats are kept where pressure could have moved them.
    """
    strays = np.zeros(len(r_s), dtype=bool)
    if len(r_s) < FEWEST_FOR_WANDER:
        return strays, ""
    level_s, rhythm_s = running_median(lags_s, 9), running_median(interval_s, 9)
    edges_s = np.linspace(r_s[0], r_s[-1], max(1, round((r_s[-1] - r_s[0]) / WANDER_SPAN_S)) + 1)
    ranges_s = []
    for span in np.split(np.arange(len(r_s)), np.searchsorted(r_s, edges_s[1:-1])):
        if len(span) < FEWEST_FOR_WANDER:
            continue
        low_s, middle_s, high_s = np.percentile(level_s[span], (5, 50, 95))
        if high_s - low_s > WANDER_S and not _follows_rhythm(level_s[span], rhythm_s[span]):
            if not (direct and high_s - low_s <= PRESSURE_SWING_S and _swings(r_s[span], level_s[span])):
                strays[span] = np.abs(level_s[span] - middle_s) > WANDER_S / 2
            ranges_s.append((low_s, high_s))
    if not ranges_s:
        return strays, ""
    meaning = (
        "The pulse channel may not keep time with the ECG, so the beats that stray are left out."
        if strays.any()
        else "That is a very large change of pressure, unless the pulse channel does not keep time with the ECG."
    )
    return strays, (
        f"Arrival time wanders between {1000 * np.min(ranges_s):.0f} and {1000 * np.max(ranges_s):.0f} ms. {meaning}"
    )


def _swings(r_s: Floats, level_s: Floats) -> bool:
    """A clock that runs fast or slow draws a straight line, and lost samples a step. Pressure draws neither."""
    sudden = np.abs(level_s[2:] - level_s[:-2]).max() > CLOCK_STEP_S
    return not sudden and bool(abs(np.corrcoef(r_s, level_s)[0, 1]) < 0.98)


def _follows_rhythm(level_s: Floats, rhythm_s: Floats) -> bool:
    """Exercise shortens arrival time together with R–R, and R–R by much more."""
    return bool(rhythm_s.std() > 1.5 * level_s.std() and np.corrcoef(level_s, rhythm_s)[0, 1] > 0.8)


def _clock_steps(lags_s: Floats) -> str:
    """Some monitors let the pulse's clock drift and then reset it, which draws a saw's teeth on arrival time."""
    if len(lags_s) < FEWEST_FOR_WANDER:
        return ""
    level_s = running_median(lags_s, 15)
    change_s = level_s[6:] - level_s[:-6]
    steps = np.abs(change_s) > CLOCK_STEP_S
    steps_s = change_s[steps & ~np.r_[False, steps[:-1]]]
    if len(steps_s) < max(3, len(lags_s) / 500) or abs(np.sign(steps_s).mean()) < 0.9:
        return ""
    return (
        f"Arrival time drifts and snaps back by over {1000 * CLOCK_STEP_S:.0f} ms, {len(steps_s)} times: the monitor "
        "probably resets the pulse channel's clock. Pressure estimated from arrival time carries this error."
    )
