"""Choosing beats among the peaks of a detection curve, by height, rhythm and shape."""

from dataclasses import dataclass

import numpy as np

from estimation.beats.signals import Indices, Mask, running_median
from estimation.beats.table import Floats


@dataclass(frozen=True)
class Rules:
    """Heights are fractions of the local height of beats."""

    refractory_s: float
    sure_height: float
    least_height: float  # accepted only where the rhythm lacks a beat
    echo_s: float  # a T wave or diastolic wave follows its beat within this time
    echo_height: float  # and is lower than this fraction of it
    twin_s: float  # two peaks this close, in a slower rhythm, are parts of one beat


@dataclass(frozen=True, eq=False)
class Candidates:
    at: Indices
    time_s: Floats
    height: Floats
    relative_height: Floats


def find_candidates(curve: Floats, rate_hz: float, rules: Rules, *, signal_range: float) -> Candidates:
    """Peaks of the curve that might be beats. One far below the range of the signal is only rounding error."""
    from scipy.signal import find_peaks

    at = find_peaks(curve, height=1e-7 * signal_range, distance=max(1, round(rules.refractory_s * rate_hz)))[0]
    # Nearly every 1.5 s holds a beat, and the median of their maxima ignores both artefacts and pauses.
    span = round(1.5 * rate_hz)
    maxima = np.maximum.reduceat(curve, np.arange(0, max(1, len(curve) - span // 2), span))
    level = np.maximum(running_median(maxima, 7), 0.15 * np.median(maxima))
    # Heights count from the background, so that thresholds rise with the noise.
    spans = curve[: len(curve) // span * span].reshape(-1, span)[:, :: max(1, span // 40)]
    background = np.interp(at / span - 0.5, np.arange(len(spans)), np.median(spans, axis=1))
    local = np.interp(at / span - 0.5, np.arange(len(level)), level)
    background = np.clip(background, 0, 0.5 * local)
    relative = np.divide(curve[at] - background, local - background, out=np.zeros(len(at)), where=local > 0)
    keep = relative >= rules.least_height
    return Candidates(at[keep], at[keep] / rate_hz, curve[at[keep]], relative[keep])


def select_beats(candidates: Candidates, shapes: Floats, rules: Rules) -> Indices:
    """Which candidates are beats. `shapes` has a row for each, from `unit_rows`."""
    chosen = np.flatnonzero(candidates.relative_height >= rules.sure_height)
    for _ in range(2):
        chosen = chosen[~_is_echo(candidates, chosen, np.r_[chosen[:1], chosen[:-1]], rules)]
    if len(chosen) < 4:
        return chosen
    chosen = chosen[~_is_lesser_twin(candidates, chosen, rules)]
    for _ in range(3):
        chosen = chosen[~_is_intruder(candidates, chosen, shapes)]
    for _ in range(4):
        missed = _missed(candidates, chosen, rules)
        if not len(missed):
            break
        chosen = np.union1d(chosen, missed)
    return chosen


def _is_echo(candidates: Candidates, these: Indices, previous: Indices, rules: Rules) -> Mask:
    soon = candidates.time_s[these] - candidates.time_s[previous] < rules.echo_s
    return soon & (candidates.height[these] < rules.echo_height * candidates.height[previous])


def _is_lesser_twin(candidates: Candidates, chosen: Indices, rules: Rules) -> Mask:
    """A tall P or T wave comes with every beat, so neither its shape nor the usual interval gives it away."""
    intervals = np.diff(candidates.time_s[chosen])
    beside = np.minimum(np.r_[np.inf, intervals[:-1]], np.r_[intervals[1:], np.inf])
    first = np.flatnonzero((intervals < rules.twin_s) & (intervals < 0.6 * beside))
    height = candidates.height[chosen]
    lesser = np.zeros(len(chosen), dtype=bool)
    lesser[first + (height[first + 1] < height[first])] = True
    return lesser


def _is_intruder(candidates: Candidates, chosen: Indices, shapes: Floats) -> Mask:
    """Noise splits an ordinary interval in two, and is lower than the beats on each side or unlike any near it."""
    intruder = np.zeros(len(chosen), dtype=bool)
    if len(chosen) < 4:
        return intruder
    intervals = np.diff(candidates.time_s[chosen])
    usual = running_median(intervals, 21, 65)[1:]
    merit = np.minimum(candidates.relative_height[chosen], 1) * np.maximum(likeness(shapes[chosen]), 0.1) ** 2
    weakest = (merit[1:-1] < 0.5 * merit[:-2]) | (merit[1:-1] < 0.5 * merit[2:])
    weakest &= (merit[1:-1] < merit[:-2]) & (merit[1:-1] < merit[2:])
    intruder[1:-1] = weakest & (intervals[:-1] + intervals[1:] < 1.2 * usual)
    return intruder


def _missed(candidates: Candidates, chosen: Indices, rules: Rules) -> Indices:
    """The highest candidate in each interval that is long enough to hide a beat."""
    times = candidates.time_s[chosen]
    intervals = np.diff(times)
    usual = running_median(intervals, 21)
    others = np.setdiff1d(np.arange(chosen[0], chosen[-1]), chosen, assume_unique=True)
    slot = np.searchsorted(chosen, others) - 1
    clearance = np.minimum(candidates.time_s[others] - times[slot], times[slot + 1] - candidates.time_s[others])
    fits = (intervals[slot] > 1.5 * usual[slot]) & (clearance > 0.55 * usual[slot])
    fits &= ~_is_echo(candidates, others, chosen[slot], rules) | (usual[slot] < rules.echo_s)
    others, slot = others[fits], slot[fits]
    order = np.lexsort((-candidates.height[others], slot))
    return others[order][np.unique(slot[order], return_index=True)[1]]


def unit_rows(rows: Floats) -> Floats:
    """Rows scaled so that the product of two is their correlation."""
    centred = rows - rows.mean(axis=1, keepdims=True)
    size = np.sqrt(np.einsum("ij,ij->i", centred, centred))[:, None]
    return np.divide(centred, size, out=np.zeros_like(centred), where=size > 0)


def likeness(shapes: Floats, reach: int = 6) -> Floats:
    """Each beat's best correlation with a beat near it. Ectopic beats repeat their shape; noise does not."""
    best = np.zeros(len(shapes))
    for step in range(1, min(reach + 1, len(shapes))):
        correlation = np.einsum("ij,ij->i", shapes[step:], shapes[:-step])
        best[step:] = np.maximum(best[step:], correlation)
        best[:-step] = np.maximum(best[:-step], correlation)
    return best


def typicality(shapes: Floats, group: int = 60) -> Floats:
    """Each beat's correlation, from 0 to 1, with the median shape of the beats round it."""
    if len(shapes) < 2:
        return np.zeros(len(shapes))
    if len(shapes) < 6:  # so few would each resemble a median that they helped to make
        return np.minimum(likeness(shapes), 1)
    parts = np.array_split(shapes, max(1, len(shapes) // group))
    ranked = [np.sort(part, axis=0) for part in parts]  # several times faster than np.median on parts so small
    usual = unit_rows(np.array([part[len(part) // 2] + part[(len(part) - 1) // 2] for part in ranked]))
    return np.clip(np.concatenate([part @ shape for part, shape in zip(parts, usual, strict=True)]), 0, 1)
