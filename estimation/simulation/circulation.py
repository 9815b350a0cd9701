"""The pulse: a pump's flow into a three-element Windkessel, with one reflection."""

import numpy as np
from numpy.typing import NDArray

from estimation.beats.table import Floats

RUN_OFF_S = 1.1  # peripheral resistance × arterial compliance
IMPEDANCE_SHARE = 0.17  # characteristic impedance ÷ peripheral resistance


def ejection_time_s(rate_per_min: float) -> float:
    return 0.4 * (60 / rate_per_min) ** 0.5


def pump_flow(time_s: Floats, opens_s: Floats, ejection_s: float) -> Floats:
    """Flow that peaks at 1, a third of the way through each ejection. The valve opens at `opens_s`."""
    stroke = np.maximum(np.searchsorted(opens_s, time_s, side="right") - 1, 0)
    phase = np.clip((time_s - opens_s[stroke]) / ejection_s, 0, 1)
    return np.square(phase * np.square(1 - phase) * 27 / 4)


def lag(samples: Floats, time_constant_s: float, rate_hz: float) -> Floats:
    """The output of a resistance and a compliance, starting from the input's mean."""
    # By FFT, which spares every user of the simulator the second that scipy.signal takes to import.
    size = 1 << int(len(samples) + 10 * time_constant_s * rate_hz).bit_length()
    response = 1 / (1 + 2j * np.pi * np.fft.rfftfreq(size, 1 / rate_hz) * time_constant_s)
    mean = samples.mean()
    return np.fft.irfft(np.fft.rfft(samples - mean, size) * response, size)[: len(samples)] + mean


def windkessel_pressure(forward: Floats, returning: Floats, rate_hz: float) -> Floats:
    """Pressure in units of peripheral resistance × peak flow, from the pump's wave and its reflection."""
    flow = forward + returning
    return IMPEDANCE_SHARE * flow + lag(flow, RUN_OFF_S, rate_hz)


def tangent_feet(wave: Floats, opens_s: Floats, ejection_s: float, rate_hz: float) -> Floats:
    """Where each upstroke's steepest tangent meets the level of its trough, in seconds from the first sample."""
    span = np.arange(-2, round(0.4 * ejection_s * rate_hz))
    index = np.round(opens_s * rate_hz).astype(int)[:, None] + span
    slopes = (wave[index + 1] - wave[index - 1]) / 2
    steepest = index[np.arange(len(index)), slopes.argmax(axis=1)]
    return (steepest - (wave[steepest] - wave[index].min(axis=1)) / slopes.max(axis=1)) / rate_hz


def regulate(wave: Floats, starts: NDArray[np.intp], sbp: Floats, dbp: Floats) -> Floats:
    """Scale the wave so that the beat from each index in `starts` runs from its DBP to its SBP.

    This stands in for the stroke volume and resistance that would give those pressures; it leaves the shape alone.
    """
    index = np.arange(len(wave))
    peaks = np.maximum.reduceat(wave, starts)
    troughs = np.minimum.reduceat(wave, np.column_stack([starts, starts + np.diff(starts).min() // 3]).ravel())[::2]
    gain = (sbp - dbp) / (peaks - troughs)
    # Gain and offset hold through each systole, and pass to the next beat's during diastole.
    knots = np.column_stack([starts, starts + np.diff(starts).min() // 2]).ravel()
    return wave * np.interp(index, knots, gain.repeat(2)) + np.interp(index, knots, (dbp - gain * troughs).repeat(2))
