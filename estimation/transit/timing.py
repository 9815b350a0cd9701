"""Averages of beat timing over a recording."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from estimation.beats.table import Beats, Floats
from estimation.errors import NoResult

FEWEST_BEATS = 8
LEAST_USABLE_SHARE = 0.1
TRIMMED_SHARE = 0.1


@dataclass(frozen=True)
class Timing:
    """Mean and SD over usable beats, without the lowest and highest 10 %. None where a channel is absent."""

    beats: int
    rr_s: float | None
    rr_sd_s: float | None
    foot_interval_s: float | None
    foot_interval_sd_s: float | None
    arrival_s: float | None
    arrival_sd_s: float | None
    arrival_doubt: str = ""


def summarise_timing(beats: Beats) -> Timing:
    count = int(beats.usable.sum())
    if count < max(FEWEST_BEATS, LEAST_USABLE_SHARE * len(beats)):
        raise NoResult(_too_few(beats, count))
    has_r = np.isfinite(beats.r_s)
    rows = has_r if has_r.any() else ~has_r
    usable = beats.usable[rows]
    # An interval counts only between two usable neighbours with no gap between them.
    successive = usable[1:] & usable[:-1] & np.isfinite(beats.interval_s[rows][1:])
    rr = _if_any(np.diff(beats.r_s[rows])[successive])
    foot_interval = _if_any(np.diff(beats.foot_s[rows])[successive])
    arrival = _if_any(beats.arrival_s[beats.usable])
    return Timing(count, *rr, *foot_interval, *arrival, beats.arrival_doubt)


def trimmed(values: Floats) -> tuple[float, float]:
    """Mean and SD of two or more values, without the lowest and highest 10 %."""
    cut = int(TRIMMED_SHARE * len(values))
    kept = np.sort(values)[cut : len(values) - cut]
    return float(kept.mean()), float(kept.std(ddof=1))


def _if_any(values: Floats) -> tuple[float | None, float | None]:
    values = values[np.isfinite(values)]
    return trimmed(values) if len(values) > 1 else (None, None)


def _too_few(beats: Beats, count: int) -> str:
    if len(beats) < FEWEST_BEATS:
        return f"The recording is too short: an average needs {FEWEST_BEATS} usable beats, and it has {count}."
    commonest = Counter(beats.reason[~beats.usable].tolist()).most_common(1)[0][0]
    return (
        f"Too few beats are usable: {count} of {len(beats)}. An average needs at least {FEWEST_BEATS}, "
        f"and {LEAST_USABLE_SHARE:.0%} of all. The commonest fault: {commonest}."
    )
