"""From Doppler audio to its power by time and frequency, without the wall's thump or mains hum."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Power = NDArray[np.float32]
WALL_FILTER_HZ = 100.0
_WINDOW_S = 0.02
_HOP_S = 0.005
_AVERAGED_FRAMES = 7
_BLOCK_FRAMES = 1024
_MAINS_HZ = (50, 60)
_MAINS_HARMONICS = 20


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A row a frame, the first centred on the first sample, and a column a bin, from 0 Hz to half the sampling rate."""

    forward: Power
    reverse: Power | None  # only I/Q has negative frequencies
    bin_hz: float
    frame_rate_hz: float


def spectrum_of(samples: NDArray[Any], rate_hz: float) -> Spectrum:
    """Real samples are mono, and complex ones I + jQ."""
    from scipy import fft, ndimage, signal

    half, hop = fft.next_fast_len(round(_WINDOW_S * rate_hz / 2)), round(_HOP_S * rate_hz)
    window = signal.get_window("hann", 2 * half).astype(np.float32)
    padded = np.pad(_filtered(samples, rate_hz), half)
    frames = np.lib.stride_tricks.sliding_window_view(padded, 2 * half)[::hop]
    transform = fft.fft if np.iscomplexobj(samples) else fft.rfft
    blocks = range(0, len(frames), _BLOCK_FRAMES)
    power = np.concatenate([np.abs(transform(frames[at : at + _BLOCK_FRAMES] * window)) ** 2 for at in blocks])
    power = ndimage.convolve1d(power, np.full(_AVERAGED_FRAMES, 1 / _AVERAGED_FRAMES), axis=0)
    reverse = power[:, -np.arange(half + 1)] if np.iscomplexobj(samples) else None
    return Spectrum(power[:, : half + 1], reverse, rate_hz / (2 * half), rate_hz / hop)


def _filtered(samples: NDArray[Any], rate_hz: float) -> NDArray[Any]:
    from scipy import fft, signal

    size = fft.next_fast_len(len(samples) + round(0.1 * rate_hz), real=True)
    # Fading the ends keeps a strong hum from starting and stopping with a click.
    faded = (samples - samples.mean()) * signal.windows.tukey(len(samples), 0.04 * rate_hz / len(samples))
    quadrature = np.iscomplexobj(samples)
    lines = fft.fft(faded.astype(np.complex64), size) if quadrature else fft.rfft(faded.astype(np.float32), size)
    frequency_hz = np.abs((fft.fftfreq if quadrature else fft.rfftfreq)(size, 1 / rate_hz))
    low = np.flatnonzero(frequency_hz < (_MAINS_HARMONICS + 1) * max(_MAINS_HZ))
    lines[low] *= _hum_gain(frequency_hz[low], np.abs(lines[low]) ** 2)
    lines[low] *= 1 - 1 / (1 + (frequency_hz[low] / WALL_FILTER_HZ) ** 12)
    return np.asarray(fft.ifft(lines) if quadrature else fft.irfft(lines, size))[: len(samples)]


def _hum_gain(frequency_hz: NDArray[Any], power: NDArray[Any]) -> NDArray[np.float64]:
    """A narrow notch at each steady harmonic of the mains. Flow that dwells on one comes and goes, so it is wider."""
    gain = np.ones(len(power))
    pure_hz = max(0.3, 1.5 * frequency_hz[1])
    for mains_hz in _MAINS_HZ:
        least_share = 0.8
        for hum_hz in mains_hz * np.arange(1, _MAINS_HARMONICS + 1):
            if not (near := np.flatnonzero(np.abs(frequency_hz - hum_hz) < 0.5 + 0.002 * hum_hz)).size:
                break
            away_hz = np.abs(frequency_hz - frequency_hz[near[power[near].argmax()]])
            if power[away_hz < pure_hz].sum() > least_share * power[away_hz < 5].sum():
                gain *= 1 - np.exp(-((away_hz / 4) ** 4))
                least_share = 0.55  # one harmonic makes others likely
    return gain
