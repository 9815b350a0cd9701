"""What a wave's shape says of it: which way up it is, and whether it is a pulse or an ECG."""

from itertools import islice

import numpy as np
from numpy.typing import NDArray

from estimation.beats.signals import Signal, filtered
from estimation.beats.table import Floats

SHAPE_HZ = 8.0
VOTE_S = 4.0
LEVEL_WEIGHT = 0.6
SWING_HZ = 40.0
ECG_SWING_S = 0.046  # a QRS complex swings both ways faster than this, by the geometric mean
WIDE_ECG_SWING_S = 0.07  # and a paced or blocked one faster than this
PULSE_SWING_S = 0.08  # a pulse falls more slowly than this
NOISE_STEEPENING = 3.5  # two standard errors of a median, in median deviations over √n
ECG_SHARP_SHARE = 0.28
PULSE_SHARP_SHARE = 0.2


def uprightness(spans: Floats) -> Floats:
    """For each row of a smoothed wave: about 1 for an upright pulse, about -1 for an inverted one, about 0 for noise.

    A pulse rises faster than it falls, and its crests are narrower than its troughs. The first skews its slope and
    the second its level; a PPG may show only the first, and dZ/dt only the second.
    """
    ramp = np.linspace(-1, 1, spans.shape[1])
    level = spans - np.outer(spans @ ramp / (ramp @ ramp), ramp)
    return _skewness(np.diff(spans)) + LEVEL_WEIGHT * _skewness(level)


def _skewness(rows: Floats) -> Floats:
    centred = rows - rows.mean(axis=1, keepdims=True)
    squares = centred * centred
    spread = squares.mean(axis=1) ** 1.5
    return np.divide((squares * centred).mean(axis=1), spread, out=np.zeros(len(rows)), where=spread > 0)


def polarity(signal: Signal) -> float:
    """The uprightness of a whole signal. Each few seconds has a vote, so that an artefact cannot decide."""
    every = max(1, round(len(signal.samples) / signal.rate_hz / 3600))
    step = max(1, int(signal.rate_hz // 50))
    votes = []
    for block in islice(signal.blocks(), 0, None, every):
        wave = filtered(block.samples, signal.rate_hz, 0, SHAPE_HZ)[::step]
        span = min(len(wave), round(VOTE_S * signal.rate_hz / step))
        votes.append(uprightness(wave[: len(wave) // span * span].reshape(-1, span)))
    return float(np.median(np.concatenate(votes)))


def has_qrs_shape(samples: NDArray[np.floating], rate_hz: float, beats_s: Floats) -> bool:
    swing_s = np.sqrt(_swings_s(samples, rate_hz, beats_s).prod())
    if ECG_SWING_S <= swing_s < WIDE_ECG_SWING_S:
        return _sharp_share(samples, rate_hz, beats_s) > ECG_SHARP_SHARE
    return bool(swing_s < ECG_SWING_S)


def has_pulse_shape(samples: NDArray[np.floating], rate_hz: float, beats_s: Floats) -> bool:
    slower_s = _swings_s(samples, rate_hz, beats_s).max()
    if PULSE_SWING_S < slower_s < 1.25 * PULSE_SWING_S:
        return _sharp_share(samples, rate_hz, beats_s) < PULSE_SHARP_SHARE
    return bool(slower_s > PULSE_SWING_S)


def _excerpts(samples: NDArray[np.floating], rate_hz: float, beats_s: Floats, reach: int) -> Floats:
    """The samples round up to 200 beats, spread over the recording."""
    at = np.round(beats_s[:: 1 + len(beats_s) // 200] * rate_hz).astype(np.intp)
    rows = samples.take(at[:, None] + np.arange(-reach, reach + 1), mode="clip").astype(np.float64)
    return rows[np.isfinite(rows).all(axis=1)]


def _sharp_share(samples: NDArray[np.floating], rate_hz: float, beats_s: Floats) -> float:
    """How much of a beat's height lies from 10 to 30 Hz. Asked only of waves between the two kinds."""
    rows = _excerpts(samples, rate_hz, beats_s, round(0.5 * rate_hz))
    if rate_hz < SWING_HZ or not len(rows):
        return 0.0
    sharp, whole = (np.median([np.ptp(filtered(row, rate_hz, low, 30)) for row in rows]) for low in (10, 1))
    # A QRS complex is about as sharp in the median beat as in each one; noise is not.
    repeating = np.ptp(filtered(np.median(rows, axis=0), rate_hz, 10, 30))
    return float(min(sharp, 1.5 * repeating) / whole)


def _swings_s(samples: NDArray[np.floating], rate_hz: float, beats_s: Floats) -> Floats:
    """How long the median beat would take to cross its range at its steepest rise, and at its steepest fall."""
    reach = round(0.25 * rate_hz)
    rows = _excerpts(samples, rate_hz, beats_s, reach)
    if not len(rows):
        return np.full(2, np.nan)
    rows -= rows.mean(axis=1, keepdims=True)
    beat = filtered(np.median(rows, axis=0), rate_hz, 0, SWING_HZ)
    slope = np.diff(beat[reach // 5 : -(reach // 5)]) * rate_hz  # the filter leaves noise at the ends
    steepest = np.array([slope.max(), -slope.min()])
    # Noise steepens the median of a few beats by about two of its standard errors.
    scatter = np.median([np.abs(np.diff(filtered(row - beat, rate_hz, 0, SWING_HZ))) for row in rows[:9]]) * rate_hz
    steepest = np.maximum(steepest - NOISE_STEEPENING * scatter / np.sqrt(len(rows)), steepest / 2)
    return np.ptp(beat) / np.maximum(steepest, np.finfo(np.float32).tiny)
