"""The highest Doppler shift in each frame of a spectrum."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from estimation.ultrasound.spectrum import Power, Spectrum
from estimation.ultrasound.velocities import Floats

# Noise in the averaged spectrum: its 10th centile over its mean, and the most that its 98th is over its 10th.
_NOISE_LOW_SHARE = 0.36
_NOISE_CONTRAST = 14.0
_OVER_NOISE = 2.5
_UNDER_STRONGEST = 0.005  # 23 dB: what is weaker than this may have leaked from the frame's strongest bin
_THUMP_HZ = 250.0
_EVIDENCE = 6.0  # summed excess over the threshold; one bin can give half
_EDGE_BINS = 7
_HANN_VARIANCE = 1 / 3  # of a pure tone's power, in bins squared
_MEDIAN_FRAMES = 7


@dataclass(frozen=True, eq=False)
class Envelope:
    shift_hz: Floats  # negative in reverse flow, and 0 where there is none above the wall filter
    aliased: NDArray[np.bool_]  # and not unwrapped
    unwrapped: bool = False


def facing_forward(spectrum: Spectrum) -> Spectrum:
    """Make the main flow positive. Two channels that tell no direction, and so are not I/Q, become one."""
    if spectrum.reverse is None:
        return spectrum
    # Only the lower half counts, since aliasing wraps into the upper half of the other side.
    band = slice(round(_THUMP_HZ / spectrum.bin_hz), spectrum.forward.shape[1] // 2)
    weights = np.arange(band.start, band.stop, dtype=np.float32)
    difference = (spectrum.forward[:, band] - spectrum.reverse[:, band]) @ weights
    both = spectrum.forward + spectrum.reverse
    flow = (both[:, band] - _noise(both, spectrum.bin_hz)[band]) @ weights
    strong = flow >= np.median(flow)
    if np.abs(difference[strong]).sum() < 0.4 * flow[strong].sum():
        return replace(spectrum, forward=both, reverse=None)
    return spectrum if difference.sum() >= 0 else replace(spectrum, forward=spectrum.reverse, reverse=spectrum.forward)


def trace_envelope(spectrum: Spectrum) -> Envelope:
    from scipy import ndimage

    forward, reverse, bin_hz = spectrum.forward, spectrum.reverse, spectrum.bin_hz
    noise = _noise(forward, bin_hz)
    thump = round(_THUMP_HZ / bin_hz)
    strongest = (forward if reverse is None else np.maximum(forward, reverse))[:, thump:].max(axis=1)
    leakage = _UNDER_STRONGEST * np.maximum(strongest, 0.02 * np.percentile(strongest, 90))[:, None]
    edge = _edge(forward, noise, leakage)
    at_limit = forward[:, -3:].mean(axis=1) > 1.5 * np.maximum(_OVER_NOISE * noise[-3:].mean(), leakage[:, 0])
    aliased = ndimage.binary_opening(at_limit, np.ones(4))
    unwrapped = False
    if reverse is not None:
        weights = np.arange(forward.shape[1], dtype=np.float32)
        backward = _edge(reverse, noise, leakage)
        edge = np.where(((reverse - forward) @ weights > 0) & (backward > 0) | (edge == 0), -backward, edge)
        if aliased.any():
            # Wrapped flow continues the forward band, so it is certain while a gap is left above it.
            wrapped = slice(-2, thump, -1)
            longer = np.hstack([forward, reverse[:, wrapped]])
            beyond = _edge(longer, np.concatenate([noise, noise[wrapped]]), leakage)
            runs, _ = ndimage.label(aliased | (beyond > forward.shape[1] - 3))
            over = np.isin(runs, runs[aliased])
            edge = np.where(over, beyond, edge)
            aliased = over & (beyond > longer.shape[1] - 3)
            unwrapped = bool((over & ~aliased).any())
    steady = ndimage.gaussian_filter1d(ndimage.median_filter(edge, _MEDIAN_FRAMES), 1.0)
    return Envelope(bin_hz * steady, aliased, unwrapped)


def _noise(power: Power, bin_hz: float) -> Power:
    """Each bin's level at its quietest. Slow flow never stops, so the low bins take the level of those that pulse."""
    from scipy import ndimage

    total = power.sum(axis=1)
    quiet, loud = np.percentile(power[total >= 1e-4 * np.median(total)][::2], [10, 98], axis=0)
    level = ndimage.median_filter(quiet, 9, mode="mirror") / _NOISE_LOW_SHARE
    pulsing = np.flatnonzero(ndimage.median_filter(loud > _NOISE_CONTRAST * quiet, 3))
    if (pulsing := pulsing[pulsing * bin_hz > _THUMP_HZ]).size:
        middle = pulsing[len(pulsing) * 6 // 10]
        level[:middle] = level[middle]
    # A steady whistle is narrower than the median filter, and above the flow it would pass for the envelope.
    above = np.arange(len(level)) > (pulsing[len(pulsing) * 6 // 10] if pulsing.size else 0)
    level = np.where(above & (quiet > level), quiet, level)
    return np.asarray(np.maximum(level, 1e-12 * loud.max() + 1e-30), dtype=np.float32)


def _edge(power: Power, noise: Power, leakage: Power) -> Floats:
    """In bins. Coming down from the top, a cumulative sum finds where power first stays over the threshold."""
    excess = np.minimum(power / np.maximum(_OVER_NOISE * noise, leakage) - 1, _EVIDENCE / 2)
    frames, bins = power.shape
    evidence, top = np.zeros(frames), np.zeros(frames, dtype=int)
    for at in range(bins - 1, 0, -1):
        top[evidence == 0] = at
        evidence = np.where(evidence >= _EVIDENCE, evidence, np.maximum(evidence + excess[:, at], 0))
    # The window blurs the edge outwards. An even band ends √3 SDs above its centre, and so, at no width, does a tone.
    near = top[:, None] + np.arange(-_EDGE_BINS, 2)
    inside = near.clip(0, bins - 1)
    weights = np.maximum(np.take_along_axis(power, inside, axis=1) - noise[inside], 0) * (near == inside) + 1e-30
    centre = np.average(near, axis=1, weights=weights)
    variance = np.average((near - centre[:, None]) ** 2, axis=1, weights=weights)
    edge = np.minimum(centre + np.sqrt(3 * np.maximum(variance - _HANN_VARIANCE, 0)), top + 0.5)
    return np.where(evidence >= _EVIDENCE, edge, 0.0)
