"""What the pressure models read from the beats."""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from estimation.beats.table import Beats
from estimation.errors import NoResult
from estimation.pressure.wander import Wander

LEAST_BEATS = 5
TRIMMED_SHARE = 0.1
WIDEST_QUARTILE_RANGE_S = 0.05
HIGHEST_INTENSITY_RATIO = 1.25  # a pulse is at most about a fifth of the light that reaches the sensor
OHMS_PER_UNIT = {"ohm": 1.0, "ohms": 1.0, "ω": 1.0, "mohm": 1e-3, "mω": 1e-3, "kohm": 1e3, "kω": 1e3}
NOT_LIGHT_UNITS = {"mmhg", "kpa", "torr", "cmh2o", "nu", "cm/s", "m/s", "ohm/s", "ω/s", *OHMS_PER_UNIT}


@dataclass(frozen=True, slots=True)
class Features:
    """What the recording cannot give is None."""

    arrival_s: float
    heart_rate: float | None = None  # a minute
    beats: int = 1  # how many the figures stand for
    time_s: float | None = None  # in the recording that they come from
    diastole_s: float | None = None
    intensity_ratio: float | None = None  # PIR, from an optical pulse that keeps its steady level
    highest_ohm: float | None = None  # from a pulse in ohms
    lowest_ohm: float | None = None
    settled_arrival_s: float | None = None  # without the quick wander of a monitor's timing


def window_features(beats: Beats, *, centre_s: float, window_s: float) -> Features:
    """Means over the usable beats of the window, without the lowest and highest tenth."""
    return _columns_of(beats).window(centre_s, window_s)


def beat_features(beats: Beats, *, window_s: float) -> Iterator[tuple[float, Features | NoResult]]:
    """The time of each usable beat, with the features of the window round it or the reason why there are none."""
    columns = _columns_of(beats)
    for time_s in beats.time_s[beats.usable].tolist():
        try:
            yield time_s, columns.window(time_s, window_s)
        except NoResult as reason:
            yield time_s, reason


class _Columns:
    """The usable beats that have an arrival time. What a beat lacks is NaN."""

    def __init__(self, beats: Beats) -> None:
        chosen = beats.usable & np.isfinite(beats.arrival_s)
        high, low = np.maximum(beats.foot_level, beats.peak_level), np.minimum(beats.foot_level, beats.peak_level)
        unit = unicodedata.normalize("NFKC", beats.pulse_unit).replace(" ", "").casefold()
        ratio = high / np.where((low > 0) & (unit not in NOT_LIGHT_UNITS), low, np.nan)
        ohms = np.where(low > 0, OHMS_PER_UNIT.get(unit, np.nan), np.nan)
        interval_s = np.where(beats.interval_s > 0, beats.interval_s, np.nan)
        self.time_s = beats.time_s[chosen]
        self.table = np.array([beats.arrival_s, interval_s, beats.diastole_s, ratio, ohms * high, ohms * low])[
            :, chosen
        ]
        self.wander = Wander(self.time_s, self.table[0])

    def window(self, centre_s: float, window_s: float) -> Features:
        start_s, end_s = centre_s - window_s / 2, centre_s + window_s / 2
        first, last = np.searchsorted(self.time_s, (start_s, end_s)).tolist()
        count, where = last - first, f"from {max(start_s, 0):.0f} to {end_s:.0f} s"
        if count < LEAST_BEATS:
            raise NoResult(
                f"Too few usable beats with both an R peak and a pulse {where}: {count}, "
                f"where {LEAST_BEATS} are needed."
            )
        ordered = np.sort(self.table[:, first:last]).tolist()
        lower_s, upper_s = np.interp((0.25 * (count - 1), 0.75 * (count - 1)), np.arange(count), ordered[0])
        if upper_s - lower_s > WIDEST_QUARTILE_RANGE_S:
            raise NoResult(
                f"Arrival time is unsteady {where}: "
                f"the middle half of the beats spans {1000 * (upper_s - lower_s):.0f} ms."
            )
        interval_s, diastole_s, ratio, highest, lowest = map(_mean_if_present, ordered[1:])
        arrival_s = _trimmed_mean(ordered[0])
        return Features(
            arrival_s=arrival_s,
            heart_rate=60 / interval_s if interval_s else None,
            beats=count,
            time_s=centre_s,
            diastole_s=diastole_s,
            intensity_ratio=ratio if ratio and 1 < ratio <= HIGHEST_INTENSITY_RATIO else None,
            highest_ohm=highest,
            lowest_ohm=lowest,
            settled_arrival_s=self.wander.settle(arrival_s, centre_s),
        )


_columns_of = lru_cache(maxsize=2)(_Columns)  # so that a window's cost does not grow with the recording


def _mean_if_present(ordered: list[float]) -> float | None:
    """A feature that most beats lack does not describe the window."""
    present = [value for value in ordered if value == value]
    return _trimmed_mean(present) if 2 * len(present) > len(ordered) else None


def _trimmed_mean(ordered: list[float]) -> float:
    cut = max(int(TRIMMED_SHARE * len(ordered)), 1 if len(ordered) >= LEAST_BEATS else 0)
    return sum(ordered[cut : len(ordered) - cut]) / (len(ordered) - 2 * cut)
