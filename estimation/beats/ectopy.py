"""Beats whose arrival time is not comparable with the others', because the heart had filled for less or more time."""

import numpy as np

from estimation.beats.signals import Mask, running_median
from estimation.beats.table import Floats

PREMATURE = 0.75
EARLY = 0.85
PAUSE = 1.15


def premature(interval_s: Floats) -> Mask:
    return _share_of_usual(interval_s) < PREMATURE


def after_ectopic(interval_s: Floats, suspect: Mask) -> Mask:
    """The beat that ends the pause after an early, suspect one."""
    share = _share_of_usual(interval_s)
    return (share > PAUSE) & np.r_[False, (suspect & (share < EARLY))[:-1]]


def _share_of_usual(interval_s: Floats) -> Floats:
    known = np.isfinite(interval_s)
    share = np.full(len(interval_s), np.nan)
    share[known] = interval_s[known] / running_median(interval_s[known], 11, 45)
    return share
