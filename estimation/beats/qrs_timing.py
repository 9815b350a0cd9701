"""Which point of each QRS complex is its R peak, and when that is, between samples."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from estimation.beats.signals import Mask, filtered, highest_near, running_median, values_at, vertex, windows
from estimation.beats.table import Floats

TIMING_HZ = (1.0, 35.0)
FINE_HZ = 200.0  # a parabola fits a peak badly at lower rates, so they are raised
BEFORE_S, AFTER_S = 0.1, 0.07  # a wide complex has most of its energy after its first peak
BASE_S = 0.07  # sharpness is height above the mean of the wave within this time
HEIGHT_WEIGHT = 0.7
EARLIER = 1.3  # R comes before S, so the earlier of two deflections counts this much more
OPPOSITE = 1.4  # a beat is timed against the lead's polarity only if that deflection is this many times larger


@dataclass(frozen=True, eq=False)
class Wave:
    """An ECG without drift or hiss."""

    samples: Floats
    rate_hz: float

    @classmethod
    def of(cls, samples: Floats, rate_hz: float) -> "Wave":
        from scipy.signal import resample_poly

        samples = samples - samples[0]
        if (times := ceil(FINE_HZ / rate_hz)) > 1:
            samples = resample_poly(filtered(samples, rate_hz, 0.1, rate_hz), times, 1)
        return cls(filtered(samples, times * rate_hz, *TIMING_HZ), times * rate_hz)

    def at_rate(self, rate_hz: float) -> Floats:
        if (step := self.rate_hz / rate_hz).is_integer():
            return self.samples[:: int(step)]
        return values_at(self.samples, np.arange(0, len(self.samples) - 1, step))

    def deflections(self, near_s: Floats) -> Floats:
        """Rows: the times of each complex's upward and downward peak, and the log of the ratio of their sizes."""
        before, after, base = (round(span_s * self.rate_hz) for span_s in (BEFORE_S, AFTER_S, BASE_S))
        at = np.round(near_s * self.rate_hz).astype(np.intp)
        rows = windows(self.samples, at, before + base + 1, after + base)
        sums, width = np.cumsum(rows, axis=1), 2 * base + 1
        sharp = rows[:, base + 1 : -base] - (sums[:, width:] - sums[:, :-width]) / width
        around = np.sort(windows(self.samples, at, 4 * base, 3 * base, max(1, base // 4)))
        level = around[:, around.shape[1] // 2]
        # Sharpness alone would favour the shoulders of a wide complex, and height alone its slow tail.
        blend = sharp + HEIGHT_WEIGHT * (rows[:, base + 1 : -base] - level[:, None])
        times_s, sizes = [], []
        for sign in (1, -1):
            rough = at - before + (sign * blend).argmax(axis=1)
            peak = highest_near(sign * self.samples, rough, round(0.012 * self.rate_hz))
            times_s.append(vertex(self.samples, peak)[0] / self.rate_hz)
            sizes.append(np.log(np.maximum((sign * blend).max(axis=1), np.finfo(float).tiny)))
        return np.array([*times_s, sizes[0] - sizes[1]])


def r_times_s(up_s: Floats, down_s: Floats, upness: Floats, typical: Mask) -> Floats:
    """Beats of one shape are timed on the same deflection, or timing would hop between R and S waves of like size."""
    if not typical.any():
        return up_s
    upness = upness + np.log(EARLIER) * np.sign(down_s - up_s)
    lead = 1 if np.median(upness[typical]) >= 0 else -1
    upness[typical] = running_median(upness[typical], 31)
    return np.where(upness > -lead * np.log(OPPOSITE), up_s, down_s)
