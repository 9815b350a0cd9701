"""What tells a QRS complex from a P wave, a T wave or noise. No measure depends on gain, offset or polarity."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from estimation.beats.selection import unit_rows
from estimation.beats.signals import Indices, filtered, highest_near, running_median, windows
from estimation.beats.table import Floats

Features = NDArray[np.float32]

RATE_HZ = 125.0  # every ECG is searched at this rate, so spans below are in samples of 8 ms
QRS_HZ = (6.0, 30.0)
CLOSEST = 19
SPAN = 188  # nearly every 1.5 s holds a beat
LEAST_HEIGHT = 0.025  # of the local height of beats
FLANKS = np.array([-24, -14, -7, 7, 14, 24])
KIN = np.array([-4, -3, -2, -1, 0, 1, 2, 3])


@dataclass(frozen=True, eq=False)
class Bursts:
    """Peaks of energy in the QRS band, any of which may be a beat. Sizes are logarithms."""

    at: Indices
    sizes: Features  # columns: in the QRS band, of its steepest part, and of the whole wave
    shapes: Features
    contrast: Floats  # with the background
    looks: Features  # all that is known of a burst before any beat has been chosen

    def __getitem__(self, rows: Indices) -> "Bursts":
        return Bursts(self.at[rows], self.sizes[rows], self.shapes[rows], self.contrast[rows], self.looks[rows])


def find_bursts(wave: Floats, signal_range: float) -> Bursts | None:
    """`wave` is an ECG at RATE_HZ without its drift. What is far below the signal's range is only rounding error."""
    from scipy.signal import find_peaks

    scaled = wave / (signal_range or 1)
    exact = filtered(scaled, RATE_HZ, *QRS_HZ)
    band, whole = exact.astype(np.float32), scaled.astype(np.float32)
    curves = [_envelope(band, 11), _envelope(np.diff(band, 2, prepend=band[0], append=band[-1]), 7)]
    curves.append(_envelope(whole, 15))
    at = find_peaks(curves[0], height=1e-6, distance=CLOSEST)[0]
    at = at[curves[0][at] > LEAST_HEIGHT * _surroundings(curves[0], at)[0]]
    if not len(at):
        return None
    heights = np.array([curves[0][at], *(_windowed_max(curve, at) for curve in curves[1:])]) + 1e-12
    around = [_surroundings(curve, at) for curve in curves]
    sizes = np.log(heights)
    columns = [sizes[1] - sizes[0], sizes[2] - sizes[0]]
    for curve, height, references in zip(curves, heights, around, strict=True):
        flanks = curve.take(at + FLANKS[:, None], mode="clip")
        columns += [*np.log(np.vstack([*references, flanks]) / height + 0.02)]
    for step in (-2, -1, 1, 2):
        other = np.arange(len(at)) + step
        absent, other = (other < 0) | (other >= len(at)), np.clip(other, 0, len(at) - 1)
        columns.append(np.log(np.where(absent, 1, np.minimum(np.abs(at[other] - at) / RATE_HZ, 1))))
        columns += [*np.where(absent, -3, np.clip(sizes[:2, other] - sizes[:2], -3, 3))]
    top, bottom = highest_near(exact, at, 7), highest_near(-exact, at, 7)
    upright = np.sum((band[top] + band[bottom]) * np.minimum(heights[0] / around[0][0], 1) ** 2) >= 0
    shapes = unit_rows(windows(band + 0.5 * whole, top if upright else bottom, 14, 14, 2))
    contrast = heights[0] / np.maximum(around[0][2], 1e-3 * heights[0])
    return Bursts(at, sizes.T.astype(np.float32), shapes.astype(np.float32), contrast, _table(columns))


def in_context(bursts: Bursts, beats: Indices, odds: Features) -> Features:
    """Each burst's looks, and how it fits the rhythm, sizes and shapes of the other beats chosen so far."""
    own = np.arange(len(bursts.at))
    before, after = np.searchsorted(beats, own), np.searchsorted(beats, own, side="right")
    slots = np.where(KIN[:, None] < 0, before, after) + KIN[:, None]
    absent = (slots < 0) | (slots >= len(beats))
    kin = beats.take(slots, mode="clip")
    intervals = np.log(np.diff(bursts.at[beats]) / RATE_HZ)
    usual = running_median(intervals, 15).take(before, mode="clip")
    unevenness = running_median(np.abs(np.diff(intervals)), 15).take(before, mode="clip")
    apart_s = np.abs(bursts.at[kin[2:6]] - bursts.at) / RATE_HZ
    apart_s = np.where(absent[2:6], np.exp(usual) * np.array([[2], [1], [1], [2]]), np.clip(apart_s, 0.1, 4))
    spans_s = [apart_s[1], apart_s[2], apart_s[1] + apart_s[2], apart_s[0] - apart_s[1], apart_s[3] - apart_s[2]]
    fit = np.clip(np.log(np.maximum(spans_s, 0.1)) - usual, -1.5, 1.5)
    likeness = np.array([np.einsum("ij,ij->i", bursts.shapes[row], bursts.shapes) for row in kin])
    likeness[absent] = 0
    larger = np.clip(bursts.sizes[kin] - bursts.sizes, -3, 3)
    twin = (likeness - 0.3 * np.abs(larger[:, :, 0])).argmax(axis=0)
    unlike = np.log(1.02 - likeness)
    beat_unlike = running_median(unlike[twin, own][beats], 9).take(before, mode="clip")
    columns = [usual, np.log(unevenness + 0.02), *np.log(np.minimum(apart_s[1:3], 1)), *fit, *np.abs(fit[:3])]
    columns += [*larger[3].T, *larger[4].T, *larger[twin, own].T, *larger.mean(axis=0).T, *larger.min(axis=0).T]
    columns += [unlike[twin, own], unlike.mean(axis=0), unlike[3], unlike[4], beat_unlike]
    columns += [*np.clip(odds[kin[3:5]], 0, 8) / 4, np.clip(odds, -8, 8) / 4]
    return np.hstack([bursts.looks, _table(columns)])


def _table(columns: list[Floats]) -> Features:
    return np.array(columns, dtype=np.float32).T


def _envelope(values: Features, size: int) -> Features:
    return np.sqrt(np.convolve(values * values, np.full(size, 1 / size, dtype=np.float32), "same"))


def _windowed_max(curve: Features, at: Indices) -> Features:
    return curve.take(at + np.arange(-4, 5, 2)[:, None], mode="clip").max(axis=0)


def _surroundings(curve: Features, at: Indices) -> Floats:
    """Rows: the height of beats within 5 s and within 20 s, and the background close by and further off."""
    spans = np.sort(curve[: len(curve) // SPAN * SPAN].reshape(-1, SPAN)[:, ::2]).astype(np.float64)
    maxima, background = spans[:, -1], spans[:, SPAN // 6]
    # A median of maxima ignores both artefacts and pauses.
    wide = running_median(maxima, 27)
    levels = (np.maximum(running_median(maxima, 7), 0.15 * wide), wide, background, running_median(background, 7))
    return np.array([np.interp(at / SPAN - 0.5, np.arange(len(spans)), level) for level in levels]) + 1e-12
