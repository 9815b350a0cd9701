"""The foot, steepest rise and peak of each pulse in a PPG, pressure or impedance wave."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estimation.beats.fiducials import Fiducials, find_fiducials
from estimation.beats.signals import Mask, Signal, intervals_s, running_median
from estimation.beats.table import Floats, Texts, first_reason
from estimation.beats.waveform import has_qrs_shape, polarity
from estimation.errors import NoResult

LEAST_QUALITY = 0.85
NOISE_QUALITY = 0.85  # the running median of quality stays below this in noise
NOISE_CONTRAST = 1.5  # a pulse is at least this many times the SD of what the filter removes
NOISE_UPRIGHTNESS = 0.4  # smooth noise is less upright than this
NOISE_UNEVENNESS = 0.15  # and its waves differ in height by more than this share
NOISE_IRREGULARITY = 0.04  # and in spacing by more than this
FEWEST_FOR_RHYTHM = 10
SURE_POLARITY = 0.25


@dataclass(frozen=True, eq=False)
class Pulses:
    """Columns of equal length, a row a pulse. Levels are in the signal's own unit and sign, even if it is inverted."""

    foot_s: Floats
    slope_s: Floats
    peak_s: Floats
    foot_level: Floats
    peak_level: Floats
    diastole_s: Floats  # from the steepest fall to the next foot
    interval_s: Floats
    quality: Floats
    reason: Texts
    stretches_s: Floats
    inverted: bool
    polarity_sure: bool = True
    roughness: float = 0.0  # the SD of what the timing filter removes, as a share of the height

    def __len__(self) -> int:
        return len(self.foot_s)

    @property
    def usable(self) -> Mask:
        return self.reason == ""


def find_pulses(samples: ArrayLike, rate_hz: float, *, inverted: bool | None = None) -> Pulses:
    """Time each pulse; the foot is by intersecting tangents. Raises NoResult if there are none.

    The wave's shape decides which way up it is, unless `inverted` says.
    """
    signal = Signal.checked(samples, rate_hz, name="pulse", flat_s=1.5)
    sure = True
    if inverted is None:
        upright = polarity(signal)
        inverted, sure = upright < -SURE_POLARITY / 2, abs(upright) >= SURE_POLARITY
    sign = -1.0 if inverted else 1.0
    found = Fiducials.joined([find_fiducials(block, rate_hz, sign) for block in signal.blocks()])
    height = found.peak_level - found.foot_level
    noisy = (running_median(found.typicality, 15, 70) < NOISE_QUALITY) | (height < NOISE_CONTRAST * found.roughness)
    typical = found.typicality >= LEAST_QUALITY
    if np.count_nonzero(typical) >= max(2, 0.3 * len(typical)) and has_qrs_shape(
        signal.samples, rate_hz, found.slope_s[typical]
    ):
        raise NoResult("The pulse channel looks like an ECG: its waves are too sharp. Check which channel is which.")
    if len(height) > 1:
        noisy |= _is_smooth_noise(found.uprightness, height) & _is_irregular(found.slope_s)
    if np.count_nonzero(~noisy & typical) < max(2, 0.05 * len(height)):
        raise NoResult("The pulse shows no repeating wave: it looks like noise.")
    usual_height = running_median(height, 21)
    reason = first_reason(
        (found.cut | signal.incomplete(found.foot_s - 0.04, found.peak_s + 0.02), "pulse cut by a gap"),
        (found.clipped, "clipped pulse"),
        (noisy, "noisy pulse"),
        (~typical, "unusual pulse shape"),
        ((height < usual_height / 3) | (height > usual_height * 3), "unusual pulse size"),
    )
    interval_s = intervals_s(found.foot_s, signal.stretches_s)
    return Pulses(
        foot_s=found.foot_s,
        slope_s=found.slope_s,
        peak_s=found.peak_s,
        foot_level=sign * found.foot_level,
        peak_level=sign * found.peak_level,
        diastole_s=_diastole_s(found, interval_s),
        interval_s=interval_s,
        quality=found.typicality,
        reason=reason,
        stretches_s=signal.stretches_s,
        inverted=inverted,
        polarity_sure=sure,
        roughness=float(np.median(found.roughness / height)),
    )


def _is_smooth_noise(uprightness: Floats, height: Floats) -> Mask:
    """Filtered noise makes waves of like shape too, but they are the same either way up and of any height.

    An irregular pulse keeps its lopsided shape, and a symmetrical one its height.
    """
    change = np.abs(np.diff(np.log(height)))
    uneven = running_median(np.r_[change[0], change], 61) > NOISE_UNEVENNESS
    by_chance = min(0.4, 1 / np.sqrt(len(height)))
    return uneven & (running_median(uprightness, 61) < NOISE_UPRIGHTNESS + by_chance)


def _is_irregular(time_s: Floats) -> Mask:
    """A swaying baseline makes true pulses uneven in height too, but they keep their rhythm."""
    if len(time_s) < FEWEST_FOR_RHYTHM:
        return np.ones(len(time_s), dtype=bool)
    change = np.abs(np.diff(np.log(np.diff(time_s).clip(1e-3))))
    return running_median(np.pad(change, 1, mode="edge"), 61) > NOISE_IRREGULARITY


def _diastole_s(found: Fiducials, interval_s: Floats) -> Floats:
    """Unknown before a gap, and where the next pulse is so late that one may have been missed."""
    next_s = np.r_[interval_s[1:], np.nan]
    diastole_s = found.foot_s + next_s - found.fall_s
    known = (diastole_s > 0) & (next_s < 1.6 * running_median(np.gradient(found.foot_s), 9)) & ~found.clipped
    return np.where(known, diastole_s, np.nan)
