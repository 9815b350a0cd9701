"""Filtering a pulse for shape analysis: zero phase, and level up to the tenth harmonic."""

from dataclasses import dataclass

import numpy as np

from estimation.beats.signals import Block
from estimation.beats.table import Floats

HIGH_PASS_HZ = 0.2
SAMPLES_PER_BEAT = 64
SLOWEST_HZ = 1.0  # a slow heart has as sharp a systole as any other, so the filters narrow no further
WAVE_HARMONICS = (10.0, 20.0)  # untouched up to the first, gone from the second
SMOOTH_HZ = (6.0, 16.0)  # differentiating twice would bring out the noise in the rest
NOISE_HARMONICS = (14.0, 20.0)


@dataclass(frozen=True, eq=False)
class Wave:
    """An upright, filtered block. Derivatives are per sample, and each `noise` is the SD that noise leaves."""

    level: Floats
    slope: Floats
    smooth_slope: Floats
    bend: Floats  # the second derivative
    rate_hz: float
    start_s: float
    beat: float  # the usual beat's length in samples
    length: int  # the samples beyond it mirror the block's end
    level_noise: float
    slope_noise: float
    bend_noise: float

    def samples_in(self, span_s: float) -> int:
        """No search reaches further than most of a beat, however fast the heart."""
        return round(min(span_s * self.rate_hz, 0.6 * self.beat))


def filter_block(block: Block, rate_hz: float, heart_hz: float, sign: float) -> Wave:
    """A cosine transform filters and resamples at once, and its mirrored ends hardly disturb a clip of two seconds."""
    from scipy.fft import dct, idct, next_fast_len

    count, unit_hz = len(block.samples), max(heart_hz, SLOWEST_HZ)
    size = next_fast_len(count, real=True)
    centred = (block.samples - block.samples[0]).astype(np.float32)
    spectrum = dct(np.concatenate([centred, centred[: count - size - 1 : -1]]), overwrite_x=True, norm="forward")
    new_size = next_fast_len(round(size * SAMPLES_PER_BEAT * unit_hz / rate_hz), real=True)
    new_rate_hz = rate_hz * new_size / size
    bins_per_hz = 2 * size / rate_hz
    spectrum = sign * spectrum[: round(WAVE_HARMONICS[1] * unit_hz * bins_per_hz)]
    hz = np.arange(len(spectrum), dtype=np.float32) / bins_per_hz
    fourth_power = np.square(np.square(hz / HIGH_PASS_HZ))
    high_pass = fourth_power / (1 + fourth_power)
    wave_gain, smooth_gain = high_pass * _taper(hz / unit_hz, *WAVE_HARMONICS), high_pass * _taper(hz, *SMOOTH_HZ)
    level, smooth = (idct(spectrum * gain, n=new_size, norm="forward") for gain in (wave_gain, smooth_gain))
    every = 1 + len(hz) // 2000
    quiet = np.abs(spectrum[round(NOISE_HARMONICS[0] * unit_hz * bins_per_hz) :: every])
    density = float(np.median(quiet)) / 0.6745 if len(quiet) else 0.0
    radians = hz[::every] * (2 * np.pi / new_rate_hz)
    noise = [
        density * float(np.sqrt(2 * every * np.square(gain).sum()))
        for gain in (wave_gain[::every], smooth_gain[::every] * radians, smooth_gain[::every] * radians**2)
    ]
    return Wave(
        level,
        _slope(level),
        _slope(smooth),
        _with_still_ends(np.diff(smooth, 2)),
        new_rate_hz,
        (block.start - 0.5) / rate_hz + 0.5 / new_rate_hz,
        new_rate_hz / heart_hz,
        count * new_size // size,
        *noise,
    )


def cubic_at(values: Floats, positions: Floats) -> Floats:
    """Values between samples, NaN at a NaN position. Straight lines would shrink the higher harmonics."""
    below = np.nan_to_num(positions).astype(np.intp)
    t = positions - below
    before, here, after, beyond = (values.take(below + shift, mode="clip") for shift in (-1, 0, 1, 2))
    return (t - 1) * (t - 2) * (here * (t + 1) / 2 - before * t / 6) + t * (t + 1) * (
        beyond * (t - 1) / 6 - after * (t - 2) / 2
    )


def _slope(values: Floats) -> Floats:
    return _with_still_ends((values[2:] - values[:-2]) / 2)


def _with_still_ends(inner: Floats) -> Floats:
    still = np.zeros(1, inner.dtype)
    return np.concatenate([still, inner, still])


def _taper(frequency: Floats, level_to: float, gone_from: float) -> Floats:
    return 0.5 + 0.5 * np.cos(np.pi * np.clip((frequency - level_to) / (gone_from - level_to), 0, 1))
