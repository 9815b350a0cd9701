"""Heartbeats cut from a wave and laid over one another at their R peaks."""

import numpy as np

from estimation.beats.signals import Mask
from estimation.beats.table import Floats
from estimation.transit.waves import Wave

STEP_S = 0.002
GROUP_BEATS = 30  # enough to average out noise, and few enough to follow a change of posture


def offsets_s(first_s: float, last_s: float) -> Floats:
    return np.arange(round(first_s / STEP_S), round(last_s / STEP_S) + 1, dtype=np.float64) * STEP_S


def cut_beats(wave: Wave, r_s: Floats, times_s: Floats) -> tuple[Floats, Mask]:
    """A row for each beat that has no gap, and which beats those are."""
    rows = wave.at(r_s[:, None] + times_s)
    whole = np.isfinite(rows.sum(axis=1))
    return rows[whole], whole


def likeness_to_others(rows: Floats) -> Floats:
    """Each row's correlation with the mean shape of the rest, so that noise cannot resemble itself."""
    shapes = _unit(rows)
    return np.einsum("ij,ij->i", shapes, _unit(shapes.sum(axis=0) - shapes))


def _unit(rows: Floats) -> Floats:
    centred = rows - rows.mean(axis=1, keepdims=True)
    size = np.linalg.norm(centred, axis=1, keepdims=True)
    return np.divide(centred, size, out=np.zeros_like(centred), where=size > 0)
