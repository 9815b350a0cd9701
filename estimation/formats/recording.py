"""The value that every reader of signal files gives."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from estimation.errors import InputError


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

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.rate_hz


@dataclass(frozen=True, eq=False)
class Recording:
    """Channels that begin at the same instant."""

    name: str
    channels: tuple[Channel, ...]
    started_at: datetime | None = None
    warnings: tuple[str, ...] = ()

    @property
    def duration_s(self) -> float:
        return max(channel.duration_s for channel in self.channels)

    def channel(self, name: str) -> Channel:
        """Find a channel by its exact name, or else whatever its letter case."""
        for matches in (str.__eq__, lambda have, want: have.casefold() == want.strip().casefold()):
            for channel in self.channels:
                if matches(channel.name, name):
                    return channel
        names = ", ".join(channel.name for channel in self.channels)
        raise InputError(f"{self.name}: no channel is named {name!r}. It has: {names}.")


def distinct_names(names: Sequence[str]) -> list[str]:
    """Number the channels that have no name or share one, so that each can be chosen."""
    distinct: list[str] = []
    for number, name in enumerate(names, 1):
        name = name.strip() or f"Channel {number}"
        while name in distinct:
            name = f"{name} #{number}"
        distinct.append(name)
    return distinct
