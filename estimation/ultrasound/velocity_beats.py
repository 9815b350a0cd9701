"""Beats in a velocity envelope, whether it came from audio or from the machine."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from estimation.errors import NoResult
from estimation.ultrasound.flow import FASTEST_BLOOD_M_S
from estimation.ultrasound.velocities import FEWEST_BEATS, Floats, Velocities

_BEAT_RANGE_S = (0.25, 2.5)
_USUAL_RISE_S = 0.4
_SMOOTHING_S = 0.012
_LEAST_PULSATILITY = 0.1
_LEAST_LIKENESS = 0.8  # correlation with the typical beat
_MOST_CUT_OFF = 0.25  # with more beats than this left out, the rest would be biased low
NO_PULSE = (
    f"No arterial pulse was found. At least {FEWEST_BEATS} whole beats of like shape are needed, standing clear of "
    "the noise. Check the probe's position and record for longer."
)


def measure_beats(envelope_m_s: Floats, rate_hz: float, *, cut_off: NDArray[np.bool_], why_cut_off: str) -> Velocities:
    """`cut_off` marks samples where the true velocity is beyond the range recorded, for the reason given."""
    known = np.isfinite(envelope_m_s)
    if not known.any():
        raise NoResult(NO_PULSE)
    filled = np.interp(np.arange(len(known)), np.flatnonzero(known), envelope_m_s[known])
    spans = _spans(filled, rate_hz)
    cut = np.array([cut_off[start:end].any() for start, end in spans], dtype=bool)
    if cut.sum() > _MOST_CUT_OFF * len(spans):
        raise NoResult(why_cut_off)
    if len(spans) < FEWEST_BEATS:
        raise NoResult(NO_PULSE)
    usable = _typical(filled, spans, rate_hz) & ~cut & np.array([known[start:end].all() for start, end in spans])
    if usable.sum() < max(FEWEST_BEATS, 0.4 * len(spans)):
        raise NoResult(NO_PULSE)
    beats = [filled[start:end] for start, end in spans[usable]]
    # End diastole stops short of the next foot, which smoothing has already lifted.
    late = slice(-round(0.04 * rate_hz), -round(0.01 * rate_hz))
    left_out = f"{(~usable).sum()} of {len(spans)} beats were left out as incomplete, cut off or unlike the others."
    found = Velocities(
        envelope_m_s=np.where(cut_off, np.nan, envelope_m_s),
        rate_hz=rate_hz,
        time_s=spans[usable, 0] / rate_hz,
        duration_s=np.array([len(beat) / rate_hz for beat in beats]),
        peak_systolic_m_s=np.array([beat.max() for beat in beats]),
        end_diastolic_m_s=np.array([np.median(beat[late]) for beat in beats]),
        mean_m_s=np.array([beat.mean() for beat in beats]),
        warnings=() if usable.all() else (left_out,),
    )
    if found.median_peak_systolic_m_s > FASTEST_BLOOD_M_S:
        raise NoResult(
            f"The peak velocity would be above {FASTEST_BLOOD_M_S:g} m/s, faster than blood flows. "
            "Check the unit, or the carrier frequency and the angle."
        )
    return found


def _spans(envelope: Floats, rate_hz: float) -> NDArray[np.int_]:
    """A row for each beat that has its own foot and the next one's."""
    from scipy import ndimage, signal

    smooth = ndimage.gaussian_filter1d(envelope, _SMOOTHING_S * rate_hz)
    forward = np.append(np.maximum(smooth, 0), 0)  # the zero lets a peak count although the recording soon stops
    peaks = _systolic_peaks(forward, rate_hz)
    feet = []
    if peaks:
        # A slow upstroke is easily broken by noise, so it is smoothed more.
        half_rise = np.median(peaks - signal.peak_widths(forward, peaks, wlen=round(2 * rate_hz))[2])
        smooth = ndimage.gaussian_filter1d(envelope, max(_SMOOTHING_S * rate_hz, half_rise / 6))
        reach = round(max(_USUAL_RISE_S * rate_hz, 3 * half_rise))
        feet = [_foot(smooth, max(before, peak - reach), peak) for before, peak in pairwise([0, *peaks])]
    return np.array([pair for pair in pairwise(feet) if None not in pair], dtype=int).reshape(-1, 2)


def _systolic_peaks(forward: Floats, rate_hz: float) -> list[int]:
    from scipy import ndimage, signal

    around = round(_BEAT_RANGE_S[1] * rate_hz)
    highest = ndimage.maximum_filter1d(forward, around)
    swing = highest - ndimage.minimum_filter1d(np.append(forward[:-1], np.inf), around)
    least = np.maximum(0.45 * swing, _LEAST_PULSATILITY * highest)
    found, _ = signal.find_peaks(forward, prominence=least, distance=_BEAT_RANGE_S[0] * rate_hz, wlen=2 * around)
    peaks: list[int] = []
    for peak in found:
        # A lower wave that follows closely is the reverse or reflected wave of the same beat.
        if not peaks or peak - peaks[-1] > 0.45 * rate_hz or forward[peak] > 0.75 * forward[peaks[-1]]:
            peaks.append(int(peak))
    return peaks


def _foot(smooth: Floats, start: int, peak: int) -> int | None:
    """Where the upstroke begins. Noise can flatten it for a moment, so the foot must also lie low."""
    rise = smooth[start : peak + 1]
    slope = np.diff(rise)
    steepest = slope.argmax()
    low = rise[:steepest] < rise[-1] - 0.7 * (rise[-1] - max(rise.min(), 0))
    level = np.flatnonzero((slope[:steepest] < 0.15 * slope[steepest]) & low)
    return start + int(level[-1]) + 1 if level.size else None


def _typical(envelope: Floats, spans: NDArray[np.int_], rate_hz: float) -> NDArray[np.bool_]:
    """Beats of a likely length whose first part has the usual shape."""
    lengths = spans[:, 1] - spans[:, 0]
    usual = np.median(lengths)
    shapes = envelope.take(spans[:, :1] + np.arange(max(2, round(0.8 * usual))), mode="clip")
    shapes -= shapes.mean(axis=1, keepdims=True)
    shapes /= np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-12
    template = np.median(shapes, axis=0)
    likeness = shapes @ template / (np.linalg.norm(template) + 1e-12)
    # A few bumps of noise resemble their own median, so a short recording must match more closely.
    alike = likeness > max(_LEAST_LIKENESS, 1 - 0.025 * len(spans))
    shortest, longest = max(_BEAT_RANGE_S[0] * rate_hz, 0.5 * usual), min(_BEAT_RANGE_S[1] * rate_hz, 1.7 * usual)
    return np.asarray(alike & (lengths >= shortest) & (lengths <= longest))
