"""When a patient slept: as the diary says, or else by the clock."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from itertools import pairwise
from typing import Self

Span = tuple[datetime, datetime]
HOURS = re.compile(r"(\d{1,2})(?:[:.](\d\d))?\s*(?:-|–|to)\s*(\d{1,2})(?:[:.](\d\d))?")


@dataclass(frozen=True, slots=True)
class SleepHours:
    start: time = time(23)
    end: time = time(7)

    @classmethod
    def parse(cls, text: str) -> Self:
        problem = f"{text!r} is not two different times of day, such as 23:00-07:00"
        if not (found := HOURS.fullmatch(text.strip())):
            raise ValueError(problem)
        numbers = [int(part or 0) for part in found.groups()]
        try:
            start, end = (time(0) if pair == [24, 0] else time(pair[0], pair[1]) for pair in (numbers[:2], numbers[2:]))
        except ValueError:
            raise ValueError(problem) from None
        if start == end:
            raise ValueError(problem)
        return cls(start, end)

    def __str__(self) -> str:
        return f"{self.start:%H:%M}–{self.end:%H:%M}"

    @property
    def hours(self) -> float:
        return (self.end.hour - self.start.hour + (self.end.minute - self.start.minute) / 60) % 24

    def holds(self, moment: datetime) -> bool:
        clock = moment.time()
        return self.start <= clock < self.end if self.start < self.end else not self.end <= clock < self.start

    def spans(self, first: datetime, last: datetime) -> tuple[Span, ...]:
        days = (first.date() + timedelta(days=count) for count in range(-1, (last.date() - first.date()).days + 1))
        starts = (datetime.combine(day, self.start, first.tzinfo) for day in days)
        nights = ((max(start, first), min(start + timedelta(hours=self.hours), last)) for start in starts)
        return tuple((start, end) for start, end in nights if start < end)


USUAL_SLEEP = SleepHours()


def diary_spans(marks: Sequence[tuple[datetime, bool]]) -> tuple[Span, ...]:
    """Sleep begins and ends halfway between two readings that the diary marks differently."""
    moments = [moment for moment, _ in marks]
    halfway = (datetime.fromtimestamp((a.timestamp() + b.timestamp()) / 2, a.tzinfo) for a, b in pairwise(moments))
    spans: list[Span] = []
    for (_, asleep), (start, end) in zip(marks, pairwise([moments[0], *halfway, moments[-1]]), strict=True):
        if asleep:
            spans.append((spans.pop()[0] if spans and spans[-1][1] == start else start, end))
    return tuple(spans)
