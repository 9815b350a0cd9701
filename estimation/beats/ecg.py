"""R peaks of an ECG."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estimation.beats.qrs_choice import REFRACTORY_S, Network, choose_beats, fitted_networks
from estimation.beats.qrs_features import RATE_HZ, find_bursts
from estimation.beats.qrs_timing import Wave, r_times_s
from estimation.beats.selection import typicality, unit_rows
from estimation.beats.signals import Block, Mask, Signal, intervals_s, running_median, values_at
from estimation.beats.table import Floats, Texts, first_reason
from estimation.errors import NoResult

SHAPE_S = np.linspace(-0.12, 0.12, 25)
LEAST_QUALITY = 0.8
NOISE_QUALITY = 0.7  # the running median of quality stays below this in noise
NOISE_CONTRAST = 3.5  # and that of contrast below this


@dataclass(frozen=True, eq=False)
class RPeaks:
    """Columns of equal length, a row a QRS complex, and the unbroken stretches in which they were sought."""

    r_s: Floats
    interval_s: Floats
    quality: Floats
    reason: Texts
    stretches_s: Floats


def find_r_peaks(samples: ArrayLike, rate_hz: float, *, networks: Sequence[Network] = ()) -> RPeaks:
    """Time the main deflection of each QRS complex, upright or inverted. Raises NoResult if there are none.

    `networks` replace the fitted ones, so that a fit can be tried on records that it has not seen.
    """
    signal = Signal.checked(samples, rate_hz, name="ECG", flat_s=2.0)
    parts = [_complexes(block, rate_hz, networks or fitted_networks()) for block in signal.blocks()]
    up_s, down_s, upness, quality, contrast = np.hstack(parts)
    r_s = r_times_s(up_s, down_s, upness, quality >= LEAST_QUALITY)
    distinct = np.diff(r_s, prepend=-np.inf) > REFRACTORY_S / 2
    r_s, quality = r_s[distinct], quality[distinct]
    noisy = running_median(quality, 15, 70) < NOISE_QUALITY
    noisy |= running_median(contrast[distinct], 15) < NOISE_CONTRAST
    if np.count_nonzero(~noisy & (quality >= LEAST_QUALITY)) < max(2, 0.05 * len(r_s)):
        raise NoResult("The ECG shows no repeating heartbeat: it looks like noise.")
    interval_s = intervals_s(r_s, signal.stretches_s)
    reason = first_reason(
        (signal.incomplete(r_s - 0.06, r_s + 0.06), "ECG cut by a gap"),
        (noisy, "noisy ECG"),
        (quality < LEAST_QUALITY, "unusual QRS shape"),
        (_is_premature(interval_s), "premature beat"),
    )
    return RPeaks(r_s, interval_s, quality, reason, signal.stretches_s)


def _is_premature(interval_s: Floats) -> Mask:
    known = np.isfinite(interval_s)
    premature = np.zeros(len(interval_s), dtype=bool)
    premature[known] = interval_s[known] < 0.75 * running_median(interval_s[known], 11, 45)
    return premature


def _complexes(block: Block, rate_hz: float, networks: Sequence[Network]) -> Floats:
    """Rows: the three of `Wave.deflections`, quality, and contrast with the background."""
    wave = Wave.of(block.samples, rate_hz)
    bursts = find_bursts(wave.at_rate(RATE_HZ), np.ptp(block.samples))
    if bursts is None or not len((beats := choose_beats(bursts, networks)).at):
        return np.empty((5, 0))
    up_s, down_s, upness = wave.deflections(beats.at / RATE_HZ)
    centres_s = up_s if np.median(upness) >= 0 else down_s
    positions = np.clip((centres_s[:, None] + SHAPE_S) * wave.rate_hz, 0, len(wave.samples) - 1)
    quality = typicality(unit_rows(values_at(wave.samples, positions)))
    start_s, at = block.start / rate_hz, beats.at * rate_hz / RATE_HZ
    rows = [start_s + up_s, start_s + down_s, upness, quality, beats.contrast]
    return np.array(rows)[:, (at >= block.own_from) & (at < block.own_to)]
