"""One window of an arterial line: its pressures, or the fault that spoils it.

Beats are found here by their prominence in mmHg, so a reference owes nothing to the detector that feeds the estimates.
"""

from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from estimation.beats.table import Floats
from estimation.errors import NoResult
from estimation.pressure.line_plateaus import outside_plateaus
from estimation.pressure.physiology import DBP_RANGE, SBP_RANGE

MOST_MISSING_SHARE = 0.02
FLAT_MMHG = 5.0
FLUSH_ABOVE_SBP_MMHG = 50.0
OPEN_BELOW_MMHG = 10.0
LONGEST_PAUSE_S = 4.0  # asystole; a slow heart with a dropped beat stays below it
BLOCKED_S = 1.0
SHORTEST_BEAT_S = 0.27
CLIPPED_S = 0.1
DAMPED_PULSE_MMHG = 15.0
DAMPED_PULSE_SHARE = 0.2  # of mean pressure
DAMPED_RISE_S = 0.25  # pulse pressure ÷ steepest slope
LEAST_ALIKE_SHARE = 0.6
LEAST_CORRELATION = 0.9

Indices = NDArray[np.intp]


def window_pressure(mmhg: Floats, rate_hz: float) -> tuple[float, float, float]:
    """SBP and DBP as medians over the beats, and MAP as the mean of the wave over whole beats."""
    wave = _smooth(_bridge_gaps(mmhg), rate_hz)
    if np.ptp(wave) < FLAT_MMHG:
        raise NoResult("The line is flat, or its values are not in mmHg.")
    if wave.max() >= SBP_RANGE[1] - FLAT_MMHG:
        raise NoResult("The pressure is too high for an artery: a flush, or values that are not in mmHg.")
    if wave.min() < OPEN_BELOW_MMHG:
        raise NoResult("The pressure falls to about zero: the line is open, being zeroed or not in an artery.")

    kept = outside_plateaus(wave, rate_hz)
    mmhg, wave = mmhg[kept], wave[kept]
    peaks = _systolic_peaks(wave, rate_hz)
    troughs = np.array([start + wave[start:end].argmin() for start, end in pairwise(peaks)])
    sbp, dbp = float(np.median(wave[peaks])), float(np.median(wave[troughs]))
    mean = float(wave[troughs[0] : troughs[-1]].mean())
    if wave.max() > sbp + max(FLUSH_ABOVE_SBP_MMHG, sbp - dbp):
        raise NoResult("The pressure leaps far above the beats: a flush or a knock.")
    if not (sbp >= SBP_RANGE[0] and DBP_RANGE[0] <= dbp <= DBP_RANGE[1]):
        raise NoResult("The beats are outside the range of arterial pressure.")
    _refuse_clipping(mmhg, rate_hz, beats=len(peaks))
    _refuse_poor_beats(wave, rate_hz, troughs, peaks[1:], mean)
    _refuse_blockage(wave, rate_hz, sbp, dbp)
    _refuse_noise(wave, rate_hz, troughs, peaks[1:])
    return sbp, dbp, mean


def _bridge_gaps(mmhg: Floats) -> Floats:
    present = np.isfinite(mmhg)
    if present.mean() < 1 - MOST_MISSING_SHARE:
        raise NoResult("Samples are missing.")
    return np.interp(np.arange(len(mmhg)), np.flatnonzero(present), mmhg[present])


def _smooth(wave: Floats, rate_hz: float) -> Floats:
    """Average over about 20 ms, so that noise does not raise the peaks and lower the troughs."""
    reach = int(0.01 * rate_hz)
    return np.convolve(np.pad(wave, reach, mode="edge"), np.full(2 * reach + 1, 1 / (2 * reach + 1)), mode="valid")


def _systolic_peaks(wave: Floats, rate_hz: float) -> Indices:
    from scipy.signal import find_peaks

    low, high = np.percentile(wave, [5, 95])
    peaks, _ = find_peaks(wave, prominence=max(0.35 * (high - low), FLAT_MMHG), distance=SHORTEST_BEAT_S * rate_hz)
    if len(peaks) < 3 or np.diff(peaks, prepend=0, append=len(wave)).max() > LONGEST_PAUSE_S * rate_hz:
        raise NoResult(f"There is no pulse for more than {LONGEST_PAUSE_S:g} s.")
    return peaks


def _refuse_clipping(mmhg: Floats, rate_hz: float, *, beats: int) -> None:
    """A true wave only touches its extremes; a clipped one rests on them, beat after beat."""
    for limit, seconds_a_beat in ((np.nanmax(mmhg), CLIPPED_S / 4), (np.nanmin(mmhg), CLIPPED_S)):
        if np.count_nonzero(mmhg == limit) > beats * max(seconds_a_beat * rate_hz, 2):
            raise NoResult("The wave is clipped at the limit of its range.")


def _refuse_poor_beats(wave: Floats, rate_hz: float, troughs: Indices, peaks: Indices, mean: float) -> None:
    pulses = wave[peaks] - wave[troughs]
    pulse = np.median(pulses)
    steepest = np.median(
        [np.diff(wave[start : end + 1]).max(initial=0) for start, end in zip(troughs, peaks, strict=True)]
    )
    least_pulse = max(DAMPED_PULSE_MMHG, DAMPED_PULSE_SHARE * mean)
    if pulse < least_pulse or pulse > DAMPED_RISE_S * steepest * rate_hz:
        raise NoResult("The wave is damped: its pulse is too small or too slow.")
    alike = (np.abs(pulses - pulse) < 0.4 * pulse) & (np.abs(wave[troughs] - np.median(wave[troughs])) < 0.4 * pulse)
    if alike.mean() < LEAST_ALIKE_SHARE:
        raise NoResult("The beats differ too much from one another to give one pressure.")


def _refuse_blockage(wave: Floats, rate_hz: float, sbp: float, dbp: float) -> None:
    """Between beats an artery drains, so a pressure that stays high is trapped in the line."""
    stretches = sliding_window_view(wave, round(BLOCKED_S * rate_hz))[:: round(0.1 * rate_hz)]
    still = np.ptp(stretches, axis=1) < 0.15 * (sbp - dbp)
    if (stretches[still] > dbp + 0.4 * (sbp - dbp)).any():
        raise NoResult(
            "The pressure sticks at a high level: the line is blocked or kinked, or a finger cuff is calibrating."
        )


def _refuse_noise(wave: Floats, rate_hz: float, troughs: Indices, peaks: Indices) -> None:
    """Most beats must have the typical shape. They are aligned half-way up, as either of two crests may be the peak."""
    half_way = np.array(
        [
            start + np.argmax(wave[start : end + 1] >= (wave[start] + wave[end]) / 2)
            for start, end in zip(troughs, peaks, strict=True)
        ]
    )
    length = min(float(np.median(np.diff(half_way))), rate_hz)
    span = np.arange(-round(0.2 * length), round(0.5 * length))
    shapes = wave[np.clip(half_way[:, None] + span, 0, len(wave) - 1)]
    correlations = np.corrcoef(np.median(shapes, axis=0), shapes)[0, 1:]
    if np.mean(correlations > LEAST_CORRELATION) < LEAST_ALIKE_SHARE:
        raise NoResult("The wave is too noisy: its beats have no common shape.")
