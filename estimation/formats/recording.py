"""The value that every reader of signal files gives."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from estimation.errors import InputError
from estimation.formats.shifting import moved_earlier


class RateNeeded(InputError):
    """The file does not say how fast it was sampled. Ask, and read it again with `rate_hz`."""

    @classmethod
    def because(cls, name: str, cause: str) -> "RateNeeded":
        return cls(f"{name}: {cause}, so its sampling rate is not known. Give the sampling rate in Hz.")


@dataclass(frozen=True, eq=False)
class Channel:
    """One signal at its own rate. An invalid or missing sample is NaN."""

    name: str
    samples: NDArray[np.floating]
    rate_hz: float
    unit: str = ""
    delay_s: float | None = None  # the stated delay that has been taken out; None where none was stated

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.rate_hz

    def adjusted(
        self, *, gain: float = 1.0, offset: float = 0.0, delay_s: float | None = None, unit: str | None = None
    ) -> "Channel":
        """`gain * samples + offset`, moved earlier by `delay_s`. A delay of 0 is a statement too: it is recorded."""
        if not all(map(math.isfinite, (gain, offset, delay_s or 0.0))) or gain == 0:
            raise InputError(f"{self.name}: the gain, offset and delay must be numbers, and the gain cannot be 0.")
        if delay_s and abs(delay_s) >= self.duration_s:
            raise InputError(
                f"{self.name}: a delay of {delay_s:g} s is longer than the channel's {self.duration_s:g} s."
            )
        samples = moved_earlier(self.samples, delay_s * self.rate_hz) if delay_s else self.samples
        if gain != 1 or offset != 0:
            samples = samples * float(gain)
            samples += offset
        stated_s = self.delay_s if delay_s is None else (self.delay_s or 0.0) + delay_s
        return replace(self, samples=samples, unit=self.unit if unit is None else unit, delay_s=stated_s)


@dataclass(frozen=True, eq=False)
class Recording:
    """Channels that begin at the same instant."""

    name: str
    channels: tuple[Channel, ...]
    started_at: datetime | None = None
    warnings: tuple[str, ...] = ()
    clock_start_s: float | None = None  # what a table's time column says at the first sample

    @property
    def duration_s(self) -> float:
        return max(channel.duration_s for channel in self.channels)

    def channel(self, name: str) -> Channel:
        return self.channels[find_channel([channel.name for channel in self.channels], name, self.name)]


def find_channel(names: Sequence[str], wanted: str, file_name: str) -> int:
    """The position of the exact name, or else of the name in any letter case. `Channel 2` also finds `2`."""
    loose = wanted.strip().casefold()
    for candidates, key in ((list(names), wanted), ([name.casefold() for name in names], loose)):
        if key in candidates:
            return candidates.index(key)
    if (numbered := re.fullmatch(r"(?:channel|ch|row|column)[ _]?(\d+)", loose)) and numbered[1] in names:
        return names.index(numbered[1])
    raise InputError(f"{file_name}: no channel is named {wanted!r}. It has: {', '.join(names)}.")


def distinct_names(names: Sequence[str]) -> list[str]:
    """Number the channels that have no name or share one, so that each can be chosen."""
    distinct: list[str] = []
    for number, name in enumerate(names, 1):
        name = name.replace("\0", " ").strip() or str(number)  # PostgreSQL cannot store a NUL
        while name in distinct:
            name = f"{name} #{number}"
        distinct.append(name)
    return distinct
