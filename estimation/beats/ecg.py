"""R peaks of an ECG."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from estimation.beats.selection import Rules, find_candidates, select_beats, typicality, unit_rows
from estimation.beats.signals import (
    Block,
    Mask,
    Signal,
    filtered,
    highest_near,
    intervals_s,
    running_median,
    vertex,
    windows,
)
from estimation.beats.table import Floats, Texts, first_reason
from estimation.errors import NoResult

RULES = Rules(refractory_s=0.21, sure_height=0.25, least_height=0.08, echo_s=0.36, echo_height=0.55, twin_s=0.3)
DETECTION_HZ = (5.0, 30.0)
TIMING_HZ = (1.0, 35.0)
OPPOSITE = 3.0  # a beat is timed against the lead's polarity only if that deflection is this many times larger
LEAST_QUALITY = 0.8
NOISE_QUALITY = 0.7  # the running median of quality stays below this in noise
NOISE_CONTRAST = 3.5  # and that of contrast below this


@dataclass(frozen=True, eq=False)
class RPeaks:
    """Columns of equal length, a row a QRS complex, and the unbroken stretches in which they were sought."""

    r_s: Floats
    interval_s: Floats
    quality: Floats
    reason: Texts
    stretches_s: Floats


def find_r_peaks(samples: ArrayLike, rate_hz: float) -> RPeaks:
    """Time the main deflection of each QRS complex, upright or inverted. Raises NoResult if there are none."""
    signal = Signal.checked(samples, rate_hz, name="ECG", flat_s=2.0)
    up_s, up, down_s, down, quality, contrast = np.hstack([_complexes(block, rate_hz) for block in signal.blocks()])
    # One polarity for the whole lead, or timing would hop between R and S waves of like size.
    upright = len(up) == 0 or np.median(up - down) >= 0
    r_s = np.where(down < OPPOSITE * up if upright else up > OPPOSITE * down, up_s, down_s)
    distinct = np.diff(r_s, prepend=-np.inf) > RULES.refractory_s / 2
    r_s, quality = r_s[distinct], quality[distinct]
    noisy = running_median(quality, 15, 70) < NOISE_QUALITY
    noisy |= running_median(contrast[distinct], 15) < NOISE_CONTRAST
    if np.count_nonzero(~noisy & (quality >= LEAST_QUALITY)) < max(2, 0.05 * len(r_s)):
        raise NoResult("The ECG shows no repeating heartbeat: it looks like noise.")
    interval_s = intervals_s(r_s, signal.stretches_s)
    reason = first_reason(
        (signal.incomplete(r_s - 0.06, r_s + 0.06), "ECG cut by a gap"),
        (noisy, "noisy ECG"),
        (quality < LEAST_QUALITY, "unusual QRS shape"),
        (_is_premature(interval_s), "premature beat"),
    )
    return RPeaks(r_s, interval_s, quality, reason, signal.stretches_s)


def _is_premature(interval_s: Floats) -> Mask:
    known = np.isfinite(interval_s)
    premature = np.zeros(len(interval_s), dtype=bool)
    premature[known] = interval_s[known] < 0.75 * running_median(interval_s[known], 11, 45)
    return premature


def _complexes(block: Block, rate_hz: float) -> Floats:
    """Rows: time and size of the highest point and of the lowest, quality, and contrast with the background."""
    from scipy.ndimage import uniform_filter1d

    band = filtered(block.samples, rate_hz, *DETECTION_HZ)
    envelope = np.sqrt(np.abs(uniform_filter1d(band * band, round(0.08 * rate_hz) | 1)))
    candidates = find_candidates(envelope, rate_hz, RULES, signal_range=np.ptp(block.samples))
    wave = filtered(block.samples, rate_hz, *TIMING_HZ)
    reach, half, step = round(0.07 * rate_hz), round(0.12 * rate_hz), max(1, int(rate_hz // 100))
    # A T wave may be taller than its QRS complex, but it is not as steep.
    steepness = np.abs(np.diff(windows(band, candidates.at, reach, reach))).max(axis=1)
    candidates = replace(candidates, height=np.sqrt(candidates.height * steepness))
    top, bottom = highest_near(wave, candidates.at, reach), highest_near(-wave, candidates.at, reach)
    upright = len(top) == 0 or np.sum((wave[top] + wave[bottom]) * np.minimum(candidates.relative_height, 1) ** 2) >= 0
    shapes = unit_rows(windows(wave, top if upright else bottom, half, half, step))
    chosen = select_beats(candidates, shapes, RULES)
    (up_at, up), (down_at, down) = vertex(wave, top[chosen]), vertex(wave, bottom[chosen])
    at, around = candidates.at[chosen], round(0.5 * rate_hz)
    background = np.sort(windows(envelope, at, around, around, 2 * step))
    contrast = envelope[at] / np.maximum(background[:, background.shape[1] // 3], 1e-3 * envelope[at])
    up_s, down_s = (block.start + up_at) / rate_hz, (block.start + down_at) / rate_hz
    rows = [up_s, up, down_s, -down, typicality(shapes[chosen]), contrast]
    return np.array(rows)[:, (at >= block.own_from) & (at < block.own_to)]
