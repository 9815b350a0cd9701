"""An artery's diameter from A-mode or RF lines: find both walls, and follow them."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from estimation.errors import InputError, NoResult
from estimation.ultrasound.flow import DIAMETER_RANGE_M, diameter_m
from estimation.ultrasound.velocities import Floats

SAMPLING_RANGE_HZ = (1e6, 1e9)
_FEWEST_SAMPLES = 32
_SMOOTHING_M = 0.00005
_WALL_M = 0.0003  # half the thickness of a wall's echo
_STEP_M = 0.0005  # the furthest that a wall moves from one line to the next
_WALL_OVER_LUMEN = 4.0
_MOST_LOST = 0.2
_NO_WALLS = "No two wall echoes with a quiet lumen between them were found. Aim the beam square to the artery."


@dataclass(frozen=True, eq=False)
class Diameters:
    """The arrays have a value a line, NaN where a wall was lost. Depths run from the line's first sample."""

    near_wall_m: Floats
    far_wall_m: Floats
    systolic_m: float
    diastolic_m: float
    line_rate_hz: float | None
    warnings: tuple[str, ...]

    @property
    def diameter_m(self) -> Floats:
        return self.far_wall_m - self.near_wall_m


def echo_diameters(lines: ArrayLike, *, sampling_hz: float, line_rate_hz: float | None = None) -> Diameters:
    """`lines` is one line, or a matrix with a line in each row or in each column."""
    lowest_hz, highest_hz = SAMPLING_RANGE_HZ
    if not lowest_hz <= sampling_hz <= highest_hz:
        raise InputError(
            f"Echoes are sampled at {lowest_hz / 1e6:g} to {highest_hz / 1e6:g} MHz, not {sampling_hz / 1e6:g} MHz."
        )
    if line_rate_hz is not None and not 0 < line_rate_hz < math.inf:
        raise InputError("The number of lines a second must be above zero.")
    sample_m = diameter_m(1 / sampling_hz)
    strength = _strength(_line_a_row(np.atleast_2d(np.asarray(lines, dtype=np.float64))), sample_m)
    near, far = _walls(strength, sample_m)
    lost = np.isnan(far - near)
    systolic_m, diastolic_m, notes = _extremes((far - near)[~lost], line_rate_hz)
    if lost.any():
        notes.append(f"A wall was lost in {lost.sum()} of {len(lost)} lines, first in line {lost.argmax() + 1}.")
    return Diameters(near, far, systolic_m, diastolic_m, line_rate_hz, tuple(notes))


def _line_a_row(matrix: Floats) -> Floats:
    if matrix.ndim != 2 or not matrix.size or max(matrix.shape) < _FEWEST_SAMPLES or not np.isfinite(matrix).all():
        raise InputError(f"Echo lines must be a matrix of numbers, none missing, {_FEWEST_SAMPLES} or more a line.")
    matrix = matrix - np.median(matrix)
    if min(matrix.shape) < _FEWEST_SAMPLES:
        return matrix if len(matrix) < _FEWEST_SAMPLES else matrix.T
    energy = matrix**2  # it varies greatly with depth, and little from line to line
    return matrix if energy.mean(axis=0).std() >= energy.mean(axis=1).std() else matrix.T


def _strength(lines: Floats, sample_m: float) -> Floats:
    from scipy import fft, ndimage, signal

    if -lines.min() > 0.5 * lines.max():  # RF swings both ways; A-mode is already an envelope
        lines = np.abs(signal.hilbert(lines, fft.next_fast_len(lines.shape[1] + 64)))[:, : lines.shape[1]]
    else:
        lines = np.maximum(lines - np.percentile(lines, 1), 0)
    return np.asarray(ndimage.gaussian_filter1d(lines, _SMOOTHING_M / sample_m, axis=1))


def _walls(strength: Floats, sample_m: float) -> tuple[Floats, Floats]:
    """Of several likely pairs, the artery is the one whose gap pulses most."""
    tracks = [
        (_follow(strength, near, sample_m), _follow(strength, far, sample_m))
        for near, far in _likely_pairs(strength[:3].mean(axis=0), sample_m)
    ]
    held = [(near, far) for near, far in tracks if np.isnan(far - near).mean() <= _MOST_LOST]
    if not held:
        lost = np.isnan(tracks[0][1] - tracks[0][0])
        raise NoResult(f"The walls were lost in {lost.sum()} of {len(lost)} lines, first in line {lost.argmax() + 1}.")
    held.sort(key=lambda walls: -np.nanstd(walls[1] - walls[0]))
    swings = [np.nanstd(far - near) for near, far in held]
    if len(held) > 1 and swings[0] <= 1.3 * swings[1]:
        raise NoResult("More than one pair of echoes could be the artery's walls. Export only the depths around it.")
    return held[0]


def _likely_pairs(line: Floats, sample_m: float) -> list[tuple[int, int]]:
    from scipy import signal

    wall = max(1, round(_WALL_M / sample_m))
    peaks, _ = signal.find_peaks(line, prominence=0.05 * line.max(), distance=2 * wall)
    peaks = peaks[peaks > 2 * wall]  # the probe's own pulse rings at the start of a line
    scores = {}
    for near, far in combinations(sorted(peaks[np.argsort(line[peaks])[-30:]]), 2):
        lumen, weaker = line[near + wall : far - wall], min(line[near], line[far])
        between = line[peaks[(peaks > near) & (peaks < far)]]
        if len(lumen) < wall or (far - near) * sample_m > DIAMETER_RANGE_M[1] or (between > 0.6 * weaker).any():
            continue
        if weaker > _WALL_OVER_LUMEN * (level := np.median(lumen)):
            scores[int(near), int(far)] = weaker / (level + 0.02 * line.max())
    if not scores:
        raise NoResult(_NO_WALLS)
    return sorted((pair for pair in scores if scores[pair] > 0.6 * max(scores.values())), key=lambda p: -scores[p])


def _follow(strength: Floats, start: int, sample_m: float) -> Floats:
    """The depth of one echo's peak in each line."""
    reach, at = max(2, round(_STEP_M / sample_m)), start
    faintest = 0.35 * strength[:3, start].mean()
    depths = np.full(len(strength), np.nan)
    for number, line in enumerate(strength):
        first = max(0, at - reach)
        gate = line[first : at + reach + 1]
        # Favouring the last position keeps the track from jumping to another layer of the wall.
        peak = int((gate * (1 - 0.5 * ((np.arange(len(gate)) + first - at) / reach) ** 2)).argmax())
        while 0 < peak < len(gate) - 1 and gate[peak] < max(gate[peak - 1], gate[peak + 1]):
            peak += 1 if gate[peak + 1] > gate[peak - 1] else -1
        if 0 < peak < len(gate) - 1 and gate[peak] > faintest:
            # The centre of the echo's top is steadier than its highest sample, and serves a saturated echo too.
            top = np.maximum(gate - 0.6 * gate[peak], 0)
            parts = np.cumsum(top == 0)
            depths[number] = first + np.average(np.arange(len(gate)), weights=top * (parts == parts[peak]))
            at = round(depths[number])
    return depths * sample_m


def _extremes(diameters_m: Floats, line_rate_hz: float | None) -> tuple[float, float, list[str]]:
    """The systolic and diastolic diameters, as medians over beats, and any warning."""
    from scipy import signal

    middle_m = float(np.median(diameters_m))
    if len(diameters_m) < 5:
        return middle_m, middle_m, ["So few lines give one diameter, which stands for both systole and diastole."]
    smooth = signal.savgol_filter(diameters_m, 5, 2)
    swing = np.ptp(np.percentile(smooth, [2, 98]))
    if swing <= 1e-9 + 5 * np.std(diameters_m - smooth):
        return middle_m, middle_m, ["No pulsation stands clear of the noise, so one diameter stands for the beat."]
    widest, narrowest = (smooth[signal.find_peaks(sign * smooth, prominence=swing / 2)[0]] for sign in (1, -1))
    if widest.size and narrowest.size:
        return float(np.median(widest)), float(np.median(narrowest)), []
    span = f", {len(smooth) / line_rate_hz:.2f} s," if line_rate_hz else ""
    note = f"The lines{span} may not cover a whole beat. The widest and narrowest diameters are given."
    return float(smooth.max()), float(smooth.min()), [note]
