"""Finding the pulses in one block of an upright wave, and timing their foot, steepest rise, peak and steepest fall."""

from dataclasses import dataclass, fields

import numpy as np

from estimation.beats.selection import Rules, find_candidates, select_beats, typicality, unit_rows
from estimation.beats.signals import (
    Block,
    Indices,
    Mask,
    filtered,
    highest_near,
    running_median,
    values_at,
    vertex,
    windows,
)
from estimation.beats.table import Floats
from estimation.beats.waveform import VOTE_S, uprightness

RULES = Rules(refractory_s=0.24, sure_height=0.3, least_height=0.05, echo_s=0.4, echo_height=0.65, twin_s=0.4)
DETECTION_HZ = 7.0
TIMING_HZ = 15.0
CHOOSING_RATE_HZ = 80  # enough to choose pulses; they are timed at the full rate
LONGEST_RISE_S = 0.35  # on either side of the steepest point
LONGEST_FALL_S = 0.35  # from the peak to the end of systole
LATEST_DIASTOLIC_WAVE_S = 0.45


@dataclass(frozen=True, eq=False)
class Fiducials:
    """Columns of equal length, a row a pulse, before any is judged."""

    foot_s: Floats
    slope_s: Floats
    peak_s: Floats
    fall_s: Floats
    foot_level: Floats
    peak_level: Floats
    typicality: Floats
    roughness: Floats  # the SD of what the timing filter removes
    uprightness: Floats  # of the few seconds round the pulse
    clipped: Mask
    cut: Mask

    def rows(self, wanted: Mask) -> "Fiducials":
        return Fiducials(*(getattr(self, column.name)[wanted] for column in fields(self)))

    @classmethod
    def joined(cls, parts: list["Fiducials"]) -> "Fiducials":
        whole = cls(*(np.concatenate([getattr(part, column.name) for part in parts]) for column in fields(cls)))
        return whole.rows(whole.foot_s > np.maximum.accumulate(np.r_[-np.inf, whole.foot_s])[:-1])


def find_fiducials(block: Block, rate_hz: float, sign: float) -> Fiducials:
    raw = sign * block.samples
    wave = filtered(raw, rate_hz, 0, TIMING_HZ, order=3)
    slope = np.gradient(wave)
    step = max(1, int(rate_hz // CHOOSING_RATE_HZ))
    at, shapes = _upstrokes(wave[::step], slope[::step], rate_hz / step)
    at *= step
    steepest = highest_near(slope, at, max(1, round(0.03 * rate_hz)))
    steep_at, steepness = vertex(slope, steepest)
    trough = _trough(wave, steepest, rate_hz)
    foot_level = vertex(wave, trough)[1]
    crest = _crest(wave, steepest, foot_level, rate_hz)
    peak_at, peak_level = vertex(wave, crest)
    height = peak_level - foot_level
    rise = values_at(wave, steep_at) - foot_level
    foot_at = steep_at - np.divide(rise, steepness, out=np.zeros(len(at)), where=steepness > 0)
    near = round(0.1 * rate_hz)
    found = Fiducials(
        foot_s=(block.start + foot_at) / rate_hz,
        slope_s=(block.start + steep_at) / rate_hz,
        peak_s=(block.start + peak_at) / rate_hz,
        fall_s=(block.start + _steepest_fall(wave, slope, crest, height, rate_hz)) / rate_hz,
        foot_level=foot_level,
        peak_level=peak_level,
        typicality=typicality(shapes),
        roughness=(windows(raw, at, near, near) - windows(wave, at, near, near)).std(axis=1),
        uprightness=_uprightness_at(wave, at, rate_hz),
        clipped=_crest_clipped(raw, crest, height, rate_hz) | _trough_clipped(raw, steepest, height, rate_hz),
        cut=(trough == 0) | (crest == len(wave) - 1),
    )
    ordered = (foot_at >= 0) & (foot_at < steep_at) & (steep_at < peak_at) & (height > 0)
    return found.rows(ordered & (at >= block.own_from) & (at < block.own_to))


def _upstrokes(wave: Floats, slope: Floats, rate_hz: float) -> tuple[Indices, Floats]:
    """Where each pulse rises, and the shape of its slope."""
    smooth = filtered(slope, rate_hz, 0.3, DETECTION_HZ)
    candidates = find_candidates(smooth, rate_hz, RULES, signal_range=np.ptp(wave) + 1e-5 * abs(wave[0]))
    step = max(1, int(rate_hz // 25))
    shapes = unit_rows(windows(smooth, candidates.at, round(0.25 * rate_hz), round(0.35 * rate_hz), step))
    chosen = select_beats(candidates, shapes, RULES)
    # Judged among all the tall waves, or the few diastolic ones that selection let by would not seem to recur.
    tall = np.union1d(chosen, np.flatnonzero(candidates.relative_height >= RULES.sure_height))
    at = candidates.at[tall]
    chosen = np.setdiff1d(chosen, tall[_is_diastolic(at / rate_hz, smooth[at], wave[_trough(wave, at, rate_hz)])])
    return candidates.at[chosen], shapes[chosen]


def _is_diastolic(time_s: Floats, steepness: Floats, base: Floats) -> Mask:
    """A diastolic wave soon follows every pulse, less steeply and from a higher base.

    At fast rates it falls midway between two pulses, so only its return with each beat gives it away.
    """
    if len(time_s) < 3:
        return np.zeros(len(time_s), dtype=bool)
    soon = np.diff(time_s, prepend=-np.inf) < LATEST_DIASTOLIC_WAVE_S
    gentler = steepness < 0.9 * np.r_[0, steepness[:-1]]
    before, after = np.r_[base[1], base[:-1]], np.r_[base[1:], base[-2]]
    lesser = soon & gentler & (base > (before + after) / 2) & (steepness < 0.9 * np.r_[steepness[1:], np.inf])
    alternating = lesser | np.r_[lesser[1:], False]
    return lesser & (running_median(alternating.astype(np.float64), 21, 20) > 0.5)


def _trough(wave: Floats, steepest: Indices, rate_hz: float) -> Indices:
    """The one from which the rise starts, which need not be the lowest: a dicrotic notch may be lower."""
    backwards = windows(wave, steepest, round(LONGEST_RISE_S * rate_hz), 0)[:, ::-1]
    lowest = np.minimum.accumulate(backwards, axis=1)
    turned = np.logical_or.accumulate(backwards - lowest > 0.02 * (backwards[:, :1] - lowest), axis=1)
    return np.maximum(steepest - np.where(turned, np.inf, backwards).argmin(axis=1), 0)


def _crest(wave: Floats, steepest: Indices, foot_level: Floats, rate_hz: float) -> Indices:
    """The highest point before the notch, since a diastolic wave may be higher still."""
    reach = round(LONGEST_RISE_S * rate_hz)
    onwards = windows(wave, steepest, 0, reach)
    highest = np.maximum.accumulate(onwards, axis=1)
    past = np.logical_or.accumulate(highest - onwards > 0.2 * (highest - foot_level[:, None]), axis=1)
    past |= np.arange(reach + 1) > 0.6 * np.diff(steepest, append=len(wave) + 2 * reach)[:, None]
    return np.minimum(steepest + np.where(past, -np.inf, onwards).argmax(axis=1), len(wave) - 1)


def _steepest_fall(wave: Floats, slope: Floats, crest: Indices, height: Floats, rate_hz: float) -> Floats:
    """The end of systole, before the wave turns up again. NaN where the fall is still steepening."""
    reach = round(LONGEST_FALL_S * rate_hz)
    onwards = windows(wave, crest, 0, reach)
    fallen = np.minimum.accumulate(onwards, axis=1)
    turned = (onwards - fallen > 0.05 * height[:, None]) & (onwards[:, :1] - fallen > 0.2 * height[:, None])
    after = np.where(np.logical_or.accumulate(turned, axis=1), np.inf, windows(slope, crest, 0, reach)).argmin(axis=1)
    fall_at = vertex(slope, np.minimum(crest + after, len(wave) - 1))[0]
    return np.where((after > 0) & (after < reach), fall_at, np.nan)


def _uprightness_at(wave: Floats, at: Indices, rate_hz: float) -> Floats:
    step = max(1, int(rate_hz // 50))
    coarse = wave[::step]
    span = min(len(coarse), round(VOTE_S * rate_hz / step))
    votes = uprightness(coarse[: len(coarse) // span * span].reshape(-1, span))
    return votes[np.minimum(at // (step * span), len(votes) - 1)]


def _crest_clipped(raw: Floats, crest: Indices, height: Floats, rate_hz: float) -> Mask:
    reach = round(0.15 * rate_hz)
    return _held(windows(raw, crest, reach + round(0.03 * rate_hz), reach), 0.06 * height, rate_hz)


def _trough_clipped(raw: Floats, steepest: Indices, height: Floats, rate_hz: float) -> Mask:
    """Diastole is nearly level anyway, so the trough must also lie at the very bottom of the channel's range."""
    near = -windows(raw, steepest, round(0.6 * rate_hz), 0)
    on_floor = near.max(axis=1) == -raw.min()
    return on_floor & _held(near, 0.02 * height, rate_hz) & _held(near[:, ::-1], 0.1 * height, rate_hz)


def _held(rows: Floats, abrupt: Floats, rate_hz: float) -> Mask:
    """A clipped top holds its value for 80 ms and is reached abruptly; a coarsely quantised one is reached gently."""
    top = rows.max(axis=1)
    level = rows == top[:, None]
    before = np.maximum(level.argmax(axis=1) - max(1, round(0.024 * rate_hz)), 0)
    return (top - rows[np.arange(len(rows)), before] > abrupt) & (level.sum(axis=1) >= max(3, 0.08 * rate_hz))
