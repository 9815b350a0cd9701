"""The points of each beat in a filtered block. Positions are in samples, and NaN where a point is not there."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from estimation.beats.signals import Indices, Mask, highest_near
from estimation.beats.table import Floats
from estimation.stiffness.shape_wave import Wave

EDGE_S = 0.03  # the mirrored end of a block makes a turning point of its own
LONGEST_RISE_S = 0.35  # from the foot to the steepest rise
LONGEST_FALL_S = 0.35  # from the peak to the steepest fall
USUAL_FALL_S = 0.2  # a recording that ends sooner after a peak may end before its steepest fall
LATEST_DIASTOLIC_S = 0.42  # after the peak
LATEST_E_S = 0.15
SYSTOLE_SHARE = 0.65  # of the beat, from one steepest rise towards the next
DIASTOLE_SHARE = 0.8
LEAST_REBOUND = 0.01  # of the amplitude, from the notch to the diastolic peak
LEAST_INFLECTION = 0.03  # of the steepest rise
LEAST_C_TO_D = 0.03  # of the a wave
NOISE_SDS = 4.0


@dataclass(frozen=True, eq=False)
class Points:
    """A value for each beat at each point; NaN where the beat has no such point."""

    foot: Floats
    rise: Floats
    peak: Floats
    fall: Floats
    notch: Floats
    diastolic: Floats  # the diastolic peak or, without one, the inflection
    a: Floats
    b: Floats
    c: Floats
    d: Floats
    e: Floats


def find_points(wave: Wave, near_rise: Floats, to_peak: Floats) -> Points:
    """Refine the detector's steepest rises and peaks, and find the rest from them."""
    rise = highest_near(wave.slope, near_rise.round().astype(np.intp), wave.samples_in(0.08))
    peak = highest_near(wave.level, (rise + to_peak).round().astype(np.intp), wave.samples_in(0.05))
    edge = wave.samples_in(EDGE_S)
    troughs = _troughs(wave.level)
    foot = troughs[np.searchsorted(troughs, rise) - 1]
    has_foot = (foot >= edge) & (rise - foot <= wave.samples_in(LONGEST_RISE_S)) & (foot > np.r_[-1, peak[:-1]])
    amplitude = wave.level[peak] - wave.level[foot]
    length = np.minimum(np.diff(rise, append=rise[-1] + wave.beat), 1.5 * wave.beat)
    next_foot = np.r_[np.where(has_foot, foot, rise)[1:], wave.length]
    end = np.minimum(rise + DIASTOLE_SHARE * length, np.minimum(next_foot, wave.length - edge))
    fall, has_fall = _steepest_fall(wave, peak, amplitude, np.minimum(rise + SYSTOLE_SHARE * length, end))
    has_fall &= np.minimum(peak + wave.samples_in(USUAL_FALL_S), rise + SYSTOLE_SHARE * length) < wave.length
    end = np.where(has_fall, end, fall)
    latest = np.minimum(end, np.maximum(peak + wave.samples_in(LATEST_DIASTOLIC_S), fall + wave.samples_in(0.25)))
    notch, diastolic = _diastole(wave, fall, latest, amplitude, wave.slope[rise])
    return Points(
        _exact(wave.level, foot, has_foot),
        _exact(wave.slope, rise, rise > edge),
        _exact(wave.level, peak, (peak > rise) & (peak < wave.length - edge) & (amplitude > 0)),
        _exact(wave.slope, fall, has_fall),
        notch,
        diastolic,
        *_a_to_e(wave, rise, fall, end, np.where(np.isnan(notch), np.nan, diastolic)),
    )


def _steepest_fall(wave: Wave, peak: Indices, amplitude: Floats, end: Floats) -> tuple[Indices, Mask]:
    """Before the wave turns up again, since the fall after a diastolic wave may be steeper still."""
    reach = wave.samples_in(LONGEST_FALL_S)
    onwards = _windows(wave.level, peak, 0, reach)
    lowest = np.minimum.accumulate(onwards, axis=1)
    turned = (onwards - lowest > 0.05 * amplitude[:, None]) & (onwards[:, :1] - lowest > 0.2 * amplitude[:, None])
    last = np.minimum(end - peak, np.where(turned.any(axis=1), turned.argmax(axis=1), reach))
    after = _until(_windows(wave.slope, peak, 0, reach), last, np.inf).argmin(axis=1)
    return peak + after, (after > 0) & (after + 1 <= last)


def _diastole(wave: Wave, fall: Indices, end: Floats, amplitude: Floats, steepness: Floats) -> tuple[Floats, Floats]:
    """A notch is a true trough with a peak after it. Without one, the fall may still ease and steepen again."""
    reach = wave.samples_in(LATEST_DIASTOLIC_S)
    last = np.minimum(end - fall, reach)
    trough, top, rebound = _greatest_rise(_windows(wave.level, fall, 0, reach), last)
    notched = (rebound > np.maximum(LEAST_REBOUND * amplitude, NOISE_SDS * wave.level_noise)) & (top + 1 <= last)
    gentlest, _, steepening = _greatest_rise(-_windows(wave.smooth_slope, fall, 0, reach), last)
    inflected = (steepening > np.maximum(LEAST_INFLECTION * steepness, NOISE_SDS * wave.slope_noise)) & (gentlest > 1)
    return _exact(wave.level, fall + trough, notched), np.where(
        notched, _exact(wave.level, fall + top, notched), _exact(wave.smooth_slope, fall + gentlest, inflected)
    )


def _a_to_e(wave: Wave, rise: Indices, fall: Indices, end: Floats, diastolic_peak: Floats) -> tuple[Floats, ...]:
    """a and b lie either side of the steepest rise, e after the steepest fall, and c and d between b and e."""
    bend, before, reach = wave.bend, wave.samples_in(0.15), wave.samples_in(LATEST_E_S)
    a = np.maximum(rise - before + _windows(bend, rise, before, 0).argmax(axis=1), 0)
    a_size = bend[a]
    has_a = (a > np.maximum(rise - before, wave.samples_in(EDGE_S))) & (a_size > NOISE_SDS * wave.bend_noise)
    troughs = _troughs(bend)
    b = troughs[np.searchsorted(troughs, rise)]
    has_b = has_a & (b < np.minimum(rise + wave.samples_in(0.2), wave.length - wave.samples_in(EDGE_S))) & (bend[b] < 0)
    last = np.minimum(end - fall, reach)
    to_e = _until(_windows(bend, fall, 0, reach), last, -np.inf).argmax(axis=1)
    # A fall that comes straight after the peak is followed by the c wave, so e is sought at a notch first.
    crests = _troughs(-bend)
    before_diastolic = crests[np.searchsorted(crests, np.nan_to_num(diastolic_peak).astype(np.intp), side="right") - 1]
    anchored = (before_diastolic > fall) & (bend[before_diastolic] > 0)
    e = np.where(anchored, before_diastolic, fall + to_e)
    has_e = has_b & (anchored | ((to_e > 0) & (to_e + 1 <= last))) & (e > b)
    span = wave.samples_in(0.4)
    to_c, to_d, dip = _greatest_rise(-_windows(bend, b, 0, span), np.minimum(e - b, span))
    has_c = has_e & (to_c > 0) & (to_d < span) & (dip > np.maximum(LEAST_C_TO_D * a_size, NOISE_SDS * wave.bend_noise))
    found = ((a, has_a), (b, has_b), (b + to_c, has_c), (b + to_d, has_c), (e, has_e))
    return tuple(_exact(bend, at, there) for at, there in found)


def _greatest_rise(rows: Floats, last: Floats | Indices) -> tuple[Indices, Indices, Floats]:
    """Where each row's greatest rise up to its `last` column starts and ends, and its size."""
    lowest = np.minimum.accumulate(rows, axis=1)
    risen = _until(rows - lowest, last, 0)
    top, each = risen.argmax(axis=1), np.arange(len(rows))
    return (lowest == lowest[each, top][:, None]).argmax(axis=1), top, risen[each, top]


def _until(rows: Floats, last: Floats | Indices, beyond: float) -> Floats:
    return np.where(np.arange(rows.shape[1], dtype=np.int16) <= last.astype(np.int16)[:, None], rows, beyond)


def _troughs(values: Floats) -> Indices:
    """Every local minimum, between the two ends, so that a search from any sample finds something."""
    falling = values[1:] < values[:-1]
    return np.r_[0, np.flatnonzero(falling[:-1] & ~falling[1:]) + 1, len(values) - 1]


def _exact(values: Floats, at: Indices, there: Mask) -> Floats:
    """Each turning point between samples, from the parabola through three."""
    left, middle, right = (values.take(at + shift, mode="clip") for shift in (-1, 0, 1))
    bend = left - 2 * middle + right
    shift = np.clip((left - right) / np.where(bend == 0, np.inf, 2 * bend), -0.5, 0.5)
    return np.where(there, at + shift, np.nan)


def _windows(values: Floats, centres: Indices, before: int, after: int) -> Floats:
    """As the detector's `windows`, but copying whole rows, which is several times faster."""
    padded = np.concatenate([values[:1].repeat(before), values, values[-1:].repeat(after)])
    return sliding_window_view(padded, before + after + 1)[centres]
