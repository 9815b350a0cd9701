"""Telling an ECG from a pulse wave, for a channel that has no name."""

import numpy as np
from numpy.typing import NDArray

from estimation.beats.signals import LOWEST_RATE_HZ, filtered

LOOKED_AT_S = 600.0
SPAN_S = 1.5
LEAST_SHARE = 0.09


def looks_like_ecg(samples: NDArray[np.floating], rate_hz: float) -> bool:
    """A QRS complex keeps part of its height in the band from 15 to 30 Hz; a pulse keeps very little."""
    values = samples[np.isfinite(samples)][: round(LOOKED_AT_S * rate_hz)].astype(np.float64)
    span = round(SPAN_S * rate_hz)
    if rate_hz < 2 * LOWEST_RATE_HZ or len(values) < span:
        return False
    fast, whole = (
        np.ptp(filtered(values, rate_hz, low_hz, 30)[: len(values) // span * span].reshape(-1, span), axis=1)
        for low_hz in (15, 1)
    )
    return bool(np.sum(fast > LEAST_SHARE * whole) > 0.5 * np.count_nonzero(whole > 1e-6 * whole.max()))
