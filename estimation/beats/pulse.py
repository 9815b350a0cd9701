"""The foot, steepest rise and peak of each pulse in a PPG, pressure or impedance wave."""

from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from estimation.beats.selection import Rules, find_candidates, select_beats, typicality, unit_rows
from estimation.beats.signals import (
    Block,
    Indices,
    Mask,
    Signal,
    filtered,
    highest_near,
    intervals_s,
    running_median,
    values_at,
    vertex,
    windows,
)
from estimation.beats.table import Floats, Texts, first_reason
from estimation.errors import NoResult

RULES = Rules(refractory_s=0.24, sure_height=0.35, least_height=0.1, echo_s=0.45, echo_height=0.65, twin_s=0.4)
DETECTION_HZ = 7.0
TIMING_HZ = 15.0
LEAST_QUALITY = 0.85
NOISE_QUALITY = 0.85  # the running median of quality stays below this in noise
NOISE_CONTRAST = 1.5  # a pulse is at least this many times the SD of what the filter removes
LONGEST_RISE_S = 0.35  # on either side of the steepest point


@dataclass(frozen=True, eq=False)
class Pulses:
    """Columns of equal length, a row a pulse. Levels are in the signal's own unit and sign, even if it is inverted."""

    foot_s: Floats
    slope_s: Floats
    peak_s: Floats
    foot_level: Floats
    peak_level: Floats
    diastole_s: Floats
    interval_s: Floats
    quality: Floats
    reason: Texts
    stretches_s: Floats
    inverted: bool

    def __len__(self) -> int:
        return len(self.foot_s)

    @property
    def usable(self) -> Mask:
        return self.reason == ""


def find_pulses(samples: ArrayLike, rate_hz: float) -> Pulses:
    """Time each pulse; the foot is by intersecting tangents. Raises NoResult if there are none."""
    signal = Signal.checked(samples, rate_hz, name="pulse", flat_s=1.5)
    sign = -1.0 if _is_inverted(signal) else 1.0
    rows = np.hstack([_pulses(block, rate_hz, sign) for block in signal.blocks()])
    rows = rows[:, rows[0] > np.maximum.accumulate(np.r_[-np.inf, rows[0, :-1]])]
    foot_s, slope_s, peak_s, foot_level, peak_level, quality, clipped, cut, roughness, fall_s = rows
    height = peak_level - foot_level
    noisy = (running_median(quality, 15, 70) < NOISE_QUALITY) | (height < NOISE_CONTRAST * roughness)
    if np.count_nonzero(~noisy & (quality >= LEAST_QUALITY)) < max(2, 0.05 * len(foot_s)):
        raise NoResult("The pulse shows no repeating wave: it looks like noise.")
    usual_height = running_median(height, 21)
    reason = first_reason(
        ((cut > 0) | signal.incomplete(foot_s - 0.04, peak_s + 0.02), "pulse cut by a gap"),
        (clipped > 0, "clipped pulse"),
        (noisy, "noisy pulse"),
        (quality < LEAST_QUALITY, "unusual pulse shape"),
        ((height < usual_height / 3) | (height > usual_height * 3), "unusual pulse size"),
    )
    interval_s = intervals_s(foot_s, signal.stretches_s)
    next_s = np.r_[interval_s[1:], np.nan]
    diastole_s = foot_s + next_s - fall_s
    known = (diastole_s > 0) & (next_s < 1.6 * running_median(np.gradient(foot_s), 9))
    return Pulses(
        foot_s=foot_s,
        slope_s=slope_s,
        peak_s=peak_s,
        foot_level=sign * foot_level,
        peak_level=sign * peak_level,
        diastole_s=np.where(known, diastole_s, np.nan),
        interval_s=interval_s,
        quality=quality,
        reason=reason,
        stretches_s=signal.stretches_s,
        inverted=sign < 0,
    )


def _is_inverted(signal: Signal) -> bool:
    """A pulse rises faster than it falls. Each 2 s has a vote, so that an artefact cannot decide."""
    span = int(2 * signal.rate_hz) - 1
    every = max(1, round(len(signal.samples) / signal.rate_hz / 7200))
    rises, falls = [], []
    for block in islice(signal.blocks(), 0, None, every):
        slope = np.diff(filtered(block.samples, signal.rate_hz, 0, DETECTION_HZ))
        spans = slope[: len(slope) // span * span].reshape(-1, span)
        drift = spans.mean(axis=1)
        rises.append(spans.max(axis=1) - drift)
        falls.append(drift - spans.min(axis=1))
    return bool(np.median(np.concatenate(falls) - 1.1 * np.concatenate(rises)) > 0)


def _pulses(block: Block, rate_hz: float, sign: float) -> Floats:
    """Rows: the three times, the two levels, quality, whether the rise is clipped or cut short, and the noise."""
    raw = sign * block.samples
    wave = filtered(raw, rate_hz, 0, TIMING_HZ, order=3)
    slope = np.gradient(wave)
    smooth_slope = filtered(slope, rate_hz, 0.3, DETECTION_HZ)
    candidates = find_candidates(smooth_slope, rate_hz, RULES, signal_range=np.ptp(raw))
    step = max(1, int(rate_hz // 50))
    shapes = unit_rows(windows(smooth_slope, candidates.at, round(0.25 * rate_hz), round(0.35 * rate_hz), step))
    chosen = select_beats(candidates, shapes, RULES)
    at = candidates.at[chosen]
    steepest = highest_near(slope, at, max(1, round(0.03 * rate_hz)))
    steep_at, steepness = vertex(slope, steepest)
    trough, crest = _trough_and_crest(wave, steepest, rate_hz)
    foot_level = vertex(wave, trough)[1]
    peak_at, peak_level = vertex(wave, crest)
    rise = values_at(wave, steep_at) - foot_level
    foot_at = steep_at - np.divide(rise, steepness, out=np.zeros(len(at)), where=steepness > 0)
    times = [(block.start + position) / rate_hz for position in (foot_at, steep_at, peak_at)]
    cut = (trough == 0) | (crest == len(wave) - 1)
    clipped = _is_clipped(raw, crest, peak_level - foot_level, rate_hz)
    roughness = windows(raw - wave, at, round(0.1 * rate_hz), round(0.1 * rate_hz)).std(axis=1)
    after = windows(slope, crest, 0, round(0.3 * rate_hz))
    fall_s = (block.start + vertex(slope, np.minimum(crest + after.argmin(axis=1), len(wave) - 1))[0]) / rate_hz
    rows = np.array([*times, foot_level, peak_level, typicality(shapes[chosen]), clipped, cut, roughness, fall_s])
    ordered = (foot_at >= 0) & (foot_at < steep_at) & (steep_at < peak_at)
    return rows[:, ordered & (at >= block.own_from) & (at < block.own_to)]


def _trough_and_crest(wave: Floats, steepest: Indices, rate_hz: float) -> tuple[Indices, Indices]:
    """The trough is the one from which the rise starts, which need not be the lowest: a dicrotic notch may be lower."""
    reach = round(LONGEST_RISE_S * rate_hz)
    steps = np.arange(reach + 1)
    backwards = windows(wave, steepest, reach, 0)[:, ::-1]
    lowest = np.minimum.accumulate(backwards, axis=1)
    turned = np.logical_or.accumulate(backwards - lowest > 0.02 * (backwards[:, :1] - lowest), axis=1)
    trough = steepest - np.where(turned, np.inf, backwards).argmin(axis=1)
    room = 0.6 * np.diff(steepest, append=len(wave) + 2 * reach)
    crest = steepest + np.where(steps <= room[:, None], windows(wave, steepest, 0, reach), -np.inf).argmax(axis=1)
    return np.maximum(trough, 0), np.minimum(crest, len(wave) - 1)


def _is_clipped(raw: Floats, crest: Indices, height: Floats, rate_hz: float) -> Mask:
    """A clipped crest holds its value for 80 ms and is reached abruptly; a coarsely quantised one is reached gently."""
    reach = round(0.15 * rate_hz)
    near = windows(raw, crest, reach, reach)
    level = near == near.max(axis=1, keepdims=True)
    before = crest - reach + level.argmax(axis=1) - max(1, round(0.024 * rate_hz))
    abrupt = near.max(axis=1) - raw.take(before, mode="clip") > 0.06 * height
    return abrupt & (level.sum(axis=1) >= max(3, 0.08 * rate_hz))
