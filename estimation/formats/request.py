"""What a caller asks of a reader."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from estimation.errors import InputError
from estimation.formats.recording import find_channel

EXCERPT_SAMPLES = 1 << 17


@dataclass(frozen=True)
class Request:
    rate_hz: float | None = None  # for a file that states none
    channels: Collection[str] | None = None  # None for all
    excerpt: bool = False  # the reader may stop after about EXCERPT_SAMPLES of each channel

    def __post_init__(self) -> None:
        if self.channels is not None and not self.channels:
            raise InputError("No channel was chosen. Name at least one.")

    def chosen(self, names: Sequence[str], file_name: str) -> list[int]:
        """The positions of the wanted channels, in the file's order."""
        if self.channels is None:
            return list(range(len(names)))
        return sorted({find_channel(names, wanted, file_name) for wanted in self.channels})
