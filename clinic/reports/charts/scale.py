"""From values to places on a printed axis. Dates are counted in days."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from math import ceil, floor, log10

from clinic.reports.charts.chart import Axis, X

UPRIGHT_GAP_PT, LEVEL_GAP_PT, DATE_GAP_PT = 17, 30, 54  # the least room between ticks
PARTS_OF_A_DAY = tuple(minutes / 1440 for minutes in (1, 5, 15, 30, 60, 180, 360, 720, 1440))
MARGIN = 0.04
EPOCH = datetime(2000, 1, 1)


@dataclass(frozen=True, slots=True)
class Scale:
    low: float
    high: float
    start_pt: float
    end_pt: float
    step: float
    dated: bool

    def __call__(self, value: float) -> float:
        return self.start_pt + (value - self.low) / (self.high - self.low) * (self.end_pt - self.start_pt)

    @property
    def ticks(self) -> list[float]:
        return [index * self.step for index in range(ceil(self.low / self.step), floor(self.high / self.step) + 1)]

    def name(self, tick: float) -> str:
        if not self.dated:
            return f"{tick:z,g}".replace("-", "−")
        moment = EPOCH + timedelta(minutes=round(tick * 1440))
        return f"{moment.day} {moment:%b %Y}" if self.step >= 1 else f"{moment.day} {moment:%b %H:%M}"

    def holds(self, value: float) -> bool:
        return self.low <= value <= self.high

    def clamp(self, value: float) -> float:
        return min(max(value, self.low), self.high)


def numbers(values: Iterable[X | None]) -> list[float]:
    return [_days(value) if isinstance(value, date) else value for value in values if value is not None]


def fit(axis: Axis, values: Sequence[float], start_pt: float, end_pt: float) -> Scale:
    """The axis's own range, or else one that holds every value, with round ticks."""
    if axis.range:
        low, high = numbers(axis.range)
    else:
        low, high = min(values, default=0), max(values, default=0)
        margin = MARGIN * (high - low) or 1
        low, high = 0 if axis.whole_numbers and low == 0 else low - margin, high + margin
    gap_pt = DATE_GAP_PT if axis.dated else UPRIGHT_GAP_PT if end_pt < start_pt else LEVEL_GAP_PT
    least = max((high - low) * gap_pt / abs(end_pt - start_pt), 1 if axis.whole_numbers else 0)
    power = 10.0 ** floor(log10(least))
    steps = PARTS_OF_A_DAY if axis.dated and least < 1 else [factor * power for factor in (1, 2, 5, 10)]
    return Scale(low, high, start_pt, end_pt, next(step for step in steps if step >= least), axis.dated)


def _days(value: date) -> float:
    moment = value.replace(tzinfo=None) if isinstance(value, datetime) else datetime.combine(value, time())
    return (moment - EPOCH) / timedelta(days=1)
