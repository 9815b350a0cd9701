"""ECGs made harder than the labelled ones, whose beats are still known."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from benchmarks.mitdb import Labelled
from estimation.beats.signals import filtered
from estimation.beats.table import Floats


def pieces(ecg: Labelled, length_s: float) -> list[Labelled]:
    size, parts = round(length_s * ecg.rate_hz), []
    for start in range(0, len(ecg.samples) - size + 1, size):
        start_s = start / ecg.rate_hz
        inside = (ecg.beats_s >= start_s) & (ecg.beats_s < start_s + length_s)
        samples, beats_s = ecg.samples[start : start + size], ecg.beats_s[inside] - start_s
        parts.append(Labelled(samples, ecg.rate_hz, beats_s, ecg.ectopic[inside], ecg.flutter_s - start_s))
    return parts


def hardened(ecg: Labelled, random: Generator) -> Labelled:
    """At another speed, and with some of the faults below."""
    if len(ecg.beats_s) < 20:
        return ecg
    ecg = replace(ecg, samples=filtered(ecg.samples, ecg.rate_hz, 0.4, 100))
    for fault, chance in ((_tall_waves, 0.25), (_huge_ectopics, 0.3), (_pauses, 0.3), (noisy, 0.55), (_steps, 0.25)):
        if random.random() < chance:
            ecg = fault(ecg, random)
    speed = float(np.exp(random.uniform(-0.3, 0.3)))
    return replace(ecg, rate_hz=ecg.rate_hz * speed, beats_s=ecg.beats_s / speed, flutter_s=ecg.flutter_s / speed)


def noisy(ecg: Labelled, random: Generator) -> Labelled:
    """Bouts of movement or muscle noise, with jolts of the electrodes."""
    count, rate_hz = len(ecg.samples), ecg.rate_hz
    low_hz, high_hz = ((0.5, 6), (1, 12), (3, 20), (10, 90))[random.integers(4)]
    noise = filtered(random.normal(size=count), rate_hz, low_hz, high_hz)
    noise *= np.exp(0.5 * _held(random.normal(size=count), 0.3 * rate_hz, count)) / noise.std()
    jolts = np.cumsum(random.normal(size=count) * (random.random(count) < random.uniform(0, 1.5) / rate_hz))
    noise = random.uniform(0.03, 0.2) * noise + filtered(jolts, rate_hz, random.uniform(0.5, 5), random.uniform(8, 40))
    bouts = _held(random.random(count) < 0.4, random.uniform(2, 20) * rate_hz, count)
    return replace(ecg, samples=ecg.samples + _size(ecg) * noise * bouts)


def drawn(random: Generator, length_s: float = 90, rate_hz: float = 250) -> Labelled:
    """Bell-shaped waves at 25 to 230 beats a minute, which reach rates and shapes that the labelled ECGs lack."""
    interval_s = np.exp(random.uniform(np.log(0.26), np.log(2.4)))
    beats_s = np.cumsum(interval_s * np.exp(random.choice([0.005, 0.03, 0.1]) * random.normal(size=400)))
    beats_s = beats_s[beats_s < length_s - 0.1]
    samples = random.normal(size=round(length_s * rate_hz)) * 10 ** random.uniform(-4, -1.3)
    ecg = Labelled(samples, rate_hz, beats_s, np.zeros(len(beats_s), dtype=bool), np.empty((0, 2)))
    width_s, scale = random.uniform(0.007, 0.022), min(np.sqrt(interval_s), 1.2)
    waves = [
        (0, width_s, 1),
        (2.5 * width_s, width_s, -random.random() * random.integers(2)),
        (-random.uniform(0.13, 0.22) * scale, 0.025, random.uniform(0, 0.25)),
        (random.uniform(0.24, 0.36) * scale, random.uniform(0.04, 0.07) * scale, random.uniform(-1, 2.4) * scale**2),
    ]
    if interval_s > 0.33 and random.random() < 0.25:  # a wide complex, perhaps after a pacing spike
        spike = (-random.uniform(0.04, 0.09), 0.003, random.uniform(-2, 2) * random.integers(2))
        waves = [spike, (0, random.uniform(0.02, 0.04), 1), (0.3 * scale, 0.07 * scale, -random.uniform(0.1, 0.6))]
    for lag_s, wide_s, height in waves:
        ecg = replace(ecg, samples=ecg.samples + height * _bells(ecg, beats_s + lag_s, wide_s))
    return ecg


def _tall_waves(ecg: Labelled, random: Generator) -> Labelled:
    """Peaked T waves, and P waves that keep their own time as in heart block."""
    scale = np.sqrt(np.median(np.diff(ecg.beats_s)))
    t_waves = _bells(ecg, ecg.beats_s + random.uniform(0.24, 0.38) * scale, random.uniform(0.028, 0.055))
    p_waves = _bells(ecg, np.arange(0, ecg.beats_s[-1], random.uniform(0.5, 1.1)), random.uniform(0.018, 0.03))
    waves = random.uniform(-1.3, 1.3) * t_waves + random.uniform(0, 0.2) * random.integers(2) * p_waves
    return replace(ecg, samples=ecg.samples + _size(ecg) * waves)


def _huge_ectopics(ecg: Labelled, random: Generator) -> Labelled:
    gain = 1 + random.uniform(0.5, 4) * np.minimum(1.5 * _bells(ecg, ecg.beats_s[ecg.ectopic] + 0.08, 0.11), 1)
    return replace(ecg, samples=ecg.samples * gain)


def _pauses(ecg: Labelled, random: Generator) -> Labelled:
    """Runs of beats are taken out. The P wave of the first stays, and the noise."""
    kept, gain = np.ones(len(ecg.beats_s), dtype=bool), np.ones(len(ecg.samples))
    for first in random.integers(1, len(kept) - 9, 8):
        after = first + random.choice([1, 1, 1, 2, 3, 7])
        start, stop = ((ecg.beats_s[[first, after]] - (0.09, 0.25)) * ecg.rate_hz).astype(int)
        kept[first:after], gain[start:stop] = False, 0
    gain = filtered(gain, ecg.rate_hz, 0, 15)
    noise = filtered(random.normal(size=len(gain)), ecg.rate_hz, 1, 40) * _size(ecg) * random.uniform(0.005, 0.06)
    samples = filtered(ecg.samples, ecg.rate_hz, 1, 100) * gain + noise
    return replace(ecg, samples=samples, beats_s=ecg.beats_s[kept], ectopic=ecg.ectopic[kept])


def _steps(ecg: Labelled, random: Generator) -> Labelled:
    gain = np.exp(_held(random.normal(0, 0.8, 200), random.uniform(3, 30) * ecg.rate_hz, len(ecg.samples)))
    return replace(ecg, samples=ecg.samples * filtered(gain, ecg.rate_hz, 0, 2))


def _size(ecg: Labelled) -> float:
    span = round(1.5 * ecg.rate_hz)
    return float(np.median(np.ptp(ecg.samples[: len(ecg.samples) // span * span].reshape(-1, span), axis=1)))


def _held(values: np.ndarray, samples_each: float, count: int) -> np.ndarray:
    return values[(np.arange(count) / samples_each).astype(int)]


def _bells(ecg: Labelled, centres_s: Floats, width_s: float) -> Floats:
    reach, count = round(5 * width_s * ecg.rate_hz), len(ecg.samples)
    at = (centres_s[:, None] * ecg.rate_hz).astype(int) + np.arange(-reach, reach + 1)
    heights = np.exp(-0.5 * ((at / ecg.rate_hz - centres_s[:, None]) / width_s) ** 2)
    inside = (at >= 0) & (at < count)
    return np.bincount(at[inside], heights[inside], count)
