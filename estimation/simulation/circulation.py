"""The pump's flow, and the tools that turn it into a pulse with known feet and pressures."""

import numpy as np
from numpy.typing import NDArray

from estimation.beats.table import Floats
from estimation.simulation.segment import Complexes


def ejection_time_s(rate_per_min: float) -> float:
    return 0.4 * (60 / rate_per_min) ** 0.5


def pump_flow(time_s: Floats, opens_s: Floats, ejection_s: float) -> Floats:
    """Flow that peaks at 1, a third of the way through each ejection. The valve opens at `opens_s`."""
    stroke = np.maximum(np.searchsorted(opens_s, time_s, side="right") - 1, 0)
    phase = np.clip((time_s - opens_s[stroke]) / ejection_s, 0, 1)
    return np.square(phase * np.square(1 - phase) * 27 / 4)


def frequencies_hz(count: int, rate_hz: float) -> Floats:
    """Where `respond` needs a system's response, for `count` samples or a few more: a length that is quick to FFT."""
    unit = 1 << max(1, count.bit_length() - 4)
    return np.asarray(np.fft.rfftfreq(-(-count // unit) * unit, 1 / rate_hz), dtype=np.float64)


def respond(samples: Floats, response: Complexes) -> Floats:
    """The output of a linear system whose input rests at its mean before and after. The first seconds are unsettled."""
    # By FFT, which spares every user of the simulator the second that scipy.signal takes to import.
    mean = samples.mean()
    spectrum = np.fft.rfft(samples - mean, 2 * (len(response) - 1)) * response
    return np.fft.irfft(spectrum)[: len(samples)] + mean * response[0].real


def lag(samples: Floats, time_constant_s: float, rate_hz: float) -> Floats:
    """The output of a resistance and a compliance, starting from the input's mean."""
    frequency_hz = frequencies_hz(len(samples) + int(10 * time_constant_s * rate_hz), rate_hz)
    return respond(samples, 1 / (1 + 2j * np.pi * frequency_hz * time_constant_s))


def tangent_feet(wave: Floats, opens_s: Floats, ejection_s: float, rate_hz: float) -> Floats:
    """Where each upstroke's steepest tangent meets the level of its trough, in seconds from the first sample."""
    span = np.arange(-2, round(0.5 * ejection_s * rate_hz))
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
