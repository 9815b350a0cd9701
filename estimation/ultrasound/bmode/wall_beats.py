"""Beats in an artery's diameter curve, and the checks that tell a pulse from noise and drift."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from estimation.errors import NoResult

Curve = NDArray[np.float64]

_PERIOD_RANGE_S = (0.3, 2.0)
_LEAST_RATE_HZ = 10.0
_LEAST_DURATION_S = 2.0
_LEAST_BEATS = 2
_SMOOTHING_S = 0.04
_BASELINE_S = 0.5
_REFRACTORY_S = 0.45  # past the dicrotic wave, but short of an early beat
_BEFORE_UPSTROKE, _AFTER_UPSTROKE = 0.25, 0.5  # shares of a beat
_LEAST_COVERAGE = 0.6
_NO_PULSE = (
    "The curve shows no credible pulsation: its rises and falls do not repeat as beats do. Check the tracking on the "
    "overlay, and record a longer clip with the probe held still."
)


@dataclass(frozen=True)
class Beat:
    diastolic_frame: int
    systolic_frame: int


@dataclass(frozen=True)
class Rhythm:
    beats: tuple[Beat, ...]
    period_s: float
    diastolic_px: float
    systolic_px: float


def find_rhythm(diameter_px: Curve, rate_hz: float) -> Rhythm:
    """The two diameters are those of the average beat: each beat's own extremes would add noise to the distension."""
    from scipy.ndimage import gaussian_filter1d

    if rate_hz < _LEAST_RATE_HZ:
        raise NoResult(f"{rate_hz:.3g} frames a second would miss the systolic peak; {_LEAST_RATE_HZ:g} are needed.")
    if len(diameter_px) < _LEAST_DURATION_S * rate_hz:
        raise NoResult(
            f"Only {len(diameter_px) / rate_hz:.1f} s was tracked; beats need {_LEAST_DURATION_S:g} s or more."
        )
    smooth = gaussian_filter1d(diameter_px, _SMOOTHING_S * rate_hz, mode="nearest")
    baseline = gaussian_filter1d(diameter_px, _BASELINE_S * rate_hz)
    period = _period_frames(smooth - baseline, rate_hz)
    upstrokes = _upstrokes(smooth, period, rate_hz)
    if len(upstrokes) < _LEAST_BEATS or not _unlike_noise(smooth - baseline, round(period), len(upstrokes)):
        raise NoResult(_NO_PULSE)
    period = min(period, float(np.median(np.diff(upstrokes))))
    before, after = max(round(_BEFORE_UPSTROKE * period), 1), round(_AFTER_UPSTROKE * period)
    upstrokes = upstrokes[(upstrokes >= before) & (upstrokes + after < len(smooth))]
    windows = upstrokes[:, None] + np.arange(-before, after + 1)
    alike = _alike((diameter_px - baseline)[windows])
    intervals = np.diff(upstrokes)[alike[1:] & alike[:-1]]
    if not intervals.size:
        raise NoResult(_NO_PULSE)
    intervals = intervals[intervals < 1.8 * np.median(intervals)]  # a missed beat doubles one
    if (alike.sum() + 1) * intervals.mean() < _LEAST_COVERAGE * len(smooth):
        raise NoResult(_NO_PULSE)
    windows = windows[alike]
    average = diameter_px[windows].mean(axis=0)
    light = gaussian_filter1d(diameter_px, _SMOOTHING_S * rate_hz / 2, mode="nearest")
    beats = []
    for frames in windows:
        foot, peak = _foot_and_peak(light[frames], before)
        beats.append(Beat(int(frames[foot]), int(frames[peak])))
    foot, peak = _foot_and_peak(light[windows].mean(axis=0), before)
    return Rhythm(tuple(beats), float(intervals.mean() / rate_hz), float(average[foot]), float(average[peak]))


def _foot_and_peak(beat: Curve, upstroke: int) -> tuple[int, int]:
    return int(beat[:upstroke].argmin()), upstroke + int(beat[upstroke:].argmax())


def _period_frames(pulse: Curve, rate_hz: float) -> float:
    """The shortest lag at which the curve repeats nearly as well as at any."""
    from scipy.signal import correlate, find_peaks

    shortest, longest = (round(limit_s * rate_hz) for limit_s in _PERIOD_RANGE_S)
    repeats = correlate(pulse, pulse)[len(pulse) - 1 :][: longest + 2]
    lags = find_peaks(repeats, height=0)[0]
    lags = lags[lags >= shortest]
    if not lags.size:
        raise NoResult(_NO_PULSE)
    return float(lags[repeats[lags] >= 0.6 * repeats[lags].max()][0])


def _upstrokes(smooth: Curve, period: float, rate_hz: float) -> NDArray[np.intp]:
    from scipy.signal import find_peaks

    slope = np.gradient(smooth)
    peaks = find_peaks(slope, height=0, distance=min(0.55 * period, _REFRACTORY_S * rate_hz))[0]
    if not peaks.size:
        return peaks
    strongest = np.sort(slope[peaks])[-max(int(len(smooth) / period), 1) :]
    return peaks[slope[peaks] > 0.5 * np.median(strongest)]


def _unlike_noise(pulse: Curve, period: int, beats: int) -> bool:
    """A scanner's frame averaging smooths noise into waves, but they neither keep time nor rise faster than they fall.

    A pulse does one or both: an irregular one still has its steep rise.
    """
    slope = np.diff(pulse) - np.diff(pulse).mean()
    skewness = np.mean(slope**3) / max(slope.std() ** 3, 1e-30)
    earlier, later = pulse[:-period], pulse[period:]
    repetition = earlier @ later / max(float(np.linalg.norm(earlier) * np.linalg.norm(later)), 1e-30)
    return bool(skewness >= 0.5 + 1.5 / beats or repetition >= min(0.65 + 0.9 / beats, 0.93))


def _alike(shapes: Curve) -> NDArray[np.bool_]:
    """Which beats resemble the mean of the others. Noise lined up on its own rises does so a little, and a few
    stretches of it may do so closely by chance: the fewer the beats, the closer they must be."""
    if len(shapes) < _LEAST_BEATS:
        raise NoResult(_NO_PULSE)
    shapes = shapes - shapes.mean(axis=1, keepdims=True)
    others = shapes.sum(axis=0) - shapes
    sizes = np.linalg.norm(shapes, axis=1) * np.linalg.norm(others, axis=1)
    likeness = (shapes * others).sum(axis=1) / np.maximum(sizes, 1e-12)
    if np.median(likeness) < 0.8 + 0.37 / len(shapes):
        raise NoResult(_NO_PULSE)
    return likeness >= 0.6
