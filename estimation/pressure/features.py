"""What the pressure models read from the beats."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from estimation.beats.table import Beats, Floats
from estimation.errors import NoResult

LEAST_BEATS = 5
TRIMMED_SHARE = 0.1
WIDEST_QUARTILE_RANGE_S = 0.05


@dataclass(frozen=True, slots=True)
class Features:
    arrival_s: float
    heart_rate: float | None = None  # a minute
    beats: int = 1  # how many the figures stand for


def window_features(beats: Beats, *, centre_s: float, window_s: float) -> Features:
    """Means over the usable beats of the window, without the lowest and highest tenth."""
    start_s, end_s = centre_s - window_s / 2, centre_s + window_s / 2
    time_s, arrival_s = beats.time_s, beats.arrival_s
    inside = np.flatnonzero((time_s >= start_s) & (time_s < end_s))
    chosen = inside[(beats.reason[inside] == "") & np.isfinite(arrival_s[inside])]
    where = f"from {max(start_s, 0):.0f} to {end_s:.0f} s"
    if len(chosen) < LEAST_BEATS:
        raise NoResult(
            f"Too few usable beats with both an R peak and a pulse {where}: {len(chosen)}, "
            f"where {LEAST_BEATS} are needed."
        )
    lower_s, upper_s = np.percentile(arrival_s[chosen], [25, 75])
    if upper_s - lower_s > WIDEST_QUARTILE_RANGE_S:
        raise NoResult(
            f"Arrival time is unsteady {where}: the middle half of the beats spans {1000 * (upper_s - lower_s):.0f} ms."
        )
    intervals_s = beats.interval_s[chosen]
    intervals_s = intervals_s[intervals_s > 0]
    heart_rate = 60 / _trimmed_mean(intervals_s) if len(intervals_s) else None
    return Features(_trimmed_mean(arrival_s[chosen]), heart_rate, len(chosen))


def beat_features(beats: Beats) -> Iterator[tuple[float, Features]]:
    """The time and features of each usable beat, with no averaging."""
    columns = np.column_stack([beats.time_s, beats.arrival_s, beats.interval_s])[beats.usable]
    for time_s, arrival_s, interval_s in columns.tolist():
        yield time_s, Features(arrival_s, 60 / interval_s if interval_s > 0 else None)


def _trimmed_mean(values: Floats) -> float:
    cut = max(int(TRIMMED_SHARE * len(values)), 1 if len(values) >= LEAST_BEATS else 0)
    return float(np.sort(values)[cut : len(values) - cut].mean())
