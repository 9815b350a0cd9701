"""The highest Doppler shift in each frame of a spectrum."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from estimation.ultrasound.fading import fading_stretch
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
_HELD_FRAMES = 2


@dataclass(frozen=True, eq=False)
class Envelope:
    shift_hz: Floats  # negative in reverse flow, and 0 where there is none above the wall filter
    aliased: NDArray[np.bool_]  # and not unwrapped
    unwrapped: bool
    peaks_over_noise: float
    stretch: float  # by which the shifts were raised, where the spectrum fades into the noise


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
    leakage = _UNDER_STRONGEST * np.maximum(strongest, 0.1 * np.percentile(strongest, 90))[:, None]
    edge = _edge(forward, noise, leakage)
    clearness = _peaks_over_noise(forward, noise, edge)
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
    # Averaging holds the highest shift a little too long on both flanks of a wave, which would raise the mean.
    size = np.abs(steady)
    size = np.maximum(size - _HELD_FRAMES * np.abs(np.gradient(size)), ndimage.minimum_filter1d(size, 5))
    stretch = 1.0 if unwrapped else fading_stretch(forward, noise, np.where(aliased, 0, steady))
    return Envelope(stretch * bin_hz * np.copysign(size, steady), aliased, unwrapped, clearness, stretch)


def _noise(power: Power, bin_hz: float) -> Power:
    """Each bin's level at its quietest. Slow flow never stops, so the low bins take the level of those that pulse."""
    from scipy import ndimage

    total = power.sum(axis=1)
    quiet, loud = np.percentile(power[total >= 1e-4 * np.median(total)][::2], [10, 98], axis=0)
    level = ndimage.median_filter(quiet, 9, mode="mirror") / _NOISE_LOW_SHARE
    pulsing = np.flatnonzero(ndimage.median_filter(loud > _NOISE_CONTRAST * quiet, 3))
    middle = 0
    if (pulsing := pulsing[pulsing * bin_hz > _THUMP_HZ]).size:
        middle = pulsing[len(pulsing) * 6 // 10]
        clear = pulsing[len(pulsing) * 3 // 10 :]
        # Noise often grows towards low frequencies, at most as 1/f.
        fall = -np.polyfit(np.log(clear), np.log(level[clear] + 1e-30), 1)[0] if len(clear) > 8 else 0
        rising = level[middle] * (middle / np.arange(middle).clip(1)) ** np.clip(fall, 0, 1)
        # Where the level runs well above that trend, slow flow has lifted it, and the trend is in doubt too.
        slow = slice(round(_THUMP_HZ / bin_hz), middle)
        is_noise = np.percentile(level[slow] / (rising[slow] + 1e-30), 90) < 2 if middle > slow.start else False
        level[:middle] = np.clip(level[:middle], level[middle], rising) if is_noise else level[middle]
    # A steady whistle is narrower than the median filter, and above the flow it would pass for the envelope.
    level[middle:] = np.maximum(level, quiet)[middle:]
    return np.asarray(np.maximum(level, 1e-12 * loud.max() + 1e-30), dtype=np.float32)


def _edge(power: Power, noise: Power, leakage: Power) -> Floats:
    """In bins. Coming down from the top, a cumulative sum finds where power first stays over the threshold."""
    excess = np.minimum(power / np.maximum(_OVER_NOISE * noise, leakage) - 1, _EVIDENCE / 2)
    frames, bins = power.shape
    evidence, top = np.zeros(frames), np.zeros(frames, dtype=int)
    for at in range(bins - 1, 0, -1):
        top[evidence == 0] = at
        evidence = np.where(evidence >= _EVIDENCE, evidence, np.maximum(evidence + excess[:, at], 0))
    edge = _sharpened(power, noise, top, _EDGE_BINS)
    edge = _sharpened(power, noise, np.round(edge).astype(int), _EDGE_BINS // 2)
    return np.where(evidence >= _EVIDENCE, np.minimum(edge, top + 0.5), 0.0)


def _sharpened(power: Power, noise: Power, top: NDArray[np.int_], below: int) -> Floats:
    """The window blurs an edge outwards. An even band ends √3 SDs above its centre, and so does a tone, of no width."""
    near = top[:, None] + np.arange(-below, 3)
    inside = near.clip(0, power.shape[1] - 1)
    weights = np.maximum(np.take_along_axis(power, inside, axis=1) - noise[inside], 0) * (near == inside) + 1e-30
    centre = np.average(near, axis=1, weights=weights)
    variance = np.average((near - centre[:, None]) ** 2, axis=1, weights=weights)
    return np.asarray(centre + np.sqrt(3 * np.maximum(variance - _HANN_VARIANCE, 0)))


def _peaks_over_noise(power: Power, noise: Power, edge: Floats) -> float:
    """The power in the upper half of the band, in the frames of fastest flow, as a multiple of the noise."""
    fastest = edge >= np.percentile(edge, 90)
    share = np.arange(power.shape[1]) / np.maximum(edge[fastest, None], 2)
    return float((power[fastest] / noise)[(share >= 0.5) & (share <= 1)].mean())
