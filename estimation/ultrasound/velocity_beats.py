"""Beats in a velocity envelope, whether it came from audio or from the machine."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from estimation.errors import NoResult
from estimation.ultrasound.flow import FASTEST_BLOOD_M_S
from estimation.ultrasound.velocities import FEWEST_BEATS, Floats, Velocities

_BEAT_RANGE_S = (0.25, 2.5)
_LONGEST_RISE_S = 0.3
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
    feet = _feet(filled, rate_hz)
    spans = np.array(list(pairwise(feet)), dtype=int).reshape(-1, 2)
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


def _feet(envelope: Floats, rate_hz: float) -> list[int]:
    from scipy import ndimage, signal

    smooth = ndimage.gaussian_filter1d(envelope, 0.012 * rate_hz)
    forward = np.maximum(smooth, 0)
    around = round(_BEAT_RANGE_S[1] * rate_hz)
    highest = ndimage.maximum_filter1d(forward, around)
    swing = highest - ndimage.minimum_filter1d(forward, around)
    least = np.maximum(0.45 * swing, _LEAST_PULSATILITY * highest)
    # The padding lets a last peak count although the recording stops before it has fallen far.
    peaks, _ = signal.find_peaks(
        np.append(forward, forward.min()),
        prominence=np.append(least, 0),
        distance=_BEAT_RANGE_S[0] * rate_hz,
        wlen=2 * around,
    )
    slope = np.diff(smooth, prepend=smooth[0])
    feet: list[int] = []
    last = None
    for peak in peaks:
        if last is not None and peak - last < 0.45 * rate_hz and forward[peak] < 0.75 * forward[last]:
            continue  # a reverse or reflected wave of the same beat
        last = peak
        start = max(0, peak - round(_LONGEST_RISE_S * rate_hz))
        steepest = start + int(slope[start : peak + 1].argmax())
        start = max(0, steepest - round(_LONGEST_RISE_S * rate_hz))
        # Noise can flatten the upstroke for a moment, so the foot must also lie low.
        before = slice(start + 1, steepest)
        low = forward[before] < forward[peak] - 0.7 * (forward[peak] - forward[start : peak + 1].min())
        if (level := np.flatnonzero((slope[before] < 0.15 * slope[steepest]) & low)).size:
            foot = before.start + int(level[-1])
            if not feet or foot > feet[-1]:
                feet.append(foot)
    return feet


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
