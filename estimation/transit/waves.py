"""A filtered channel that can be read at any instant, so that channels of different rates share one clock."""

from dataclasses import dataclass

import numpy as np

from estimation.beats.signals import filtered, runs
from estimation.beats.table import Floats
from estimation.formats.recording import Channel

SHORTEST_STRETCH_S = 1.0
BRIDGED_S = 0.02


@dataclass(frozen=True, eq=False)
class Wave:
    samples: Floats
    rate_hz: float

    @classmethod
    def band(cls, channel: Channel, low_hz: float, high_hz: float) -> "Wave":
        """Filtered without a shift in time, and never across a gap. A low edge of 0 keeps the level."""
        samples = channel.samples.astype(np.float64)
        valid = np.isfinite(samples)
        if valid.any() and not valid.all():
            samples[~valid] = np.interp(np.flatnonzero(~valid), np.flatnonzero(valid), samples[valid])
        unbroken = np.ones(len(samples), dtype=bool)
        for start, stop in runs(~valid, shortest=int(BRIDGED_S * channel.rate_hz) + 1):
            unbroken[start:stop] = False
        wave = np.full(len(samples), np.nan)
        for start, stop in runs(unbroken, shortest=round(SHORTEST_STRETCH_S * channel.rate_hz)):
            wave[start:stop] = filtered(samples[start:stop], channel.rate_hz, low_hz, high_hz)
        return cls(wave, channel.rate_hz)

    def at(self, times_s: Floats) -> Floats:
        """By cubic interpolation, which keeps the slope smooth. NaN in a gap and beyond the ends."""
        position = times_s * self.rate_hz
        below = np.floor(position).astype(np.intp)
        part = position - below
        a, b, c, d = (self.samples.take(below + step, mode="clip") for step in (-1, 0, 1, 2))
        values = b + part / 2 * (c - a + part * (2 * a - 5 * b + 4 * c - d + part * (3 * (b - c) + d - a)))
        return np.where((position >= 0) & (position <= len(self.samples) - 1), values, np.nan)
