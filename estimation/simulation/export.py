"""A recording as the table that a user would upload."""

import numpy as np

from estimation.errors import InputError
from estimation.formats.recording import Recording


def to_csv(recording: Recording) -> bytes:
    """A `time_s` column, then a column a channel."""
    first, *others = recording.channels
    if any((other.rate_hz, len(other.samples)) != (first.rate_hz, len(first.samples)) for other in others):
        raise InputError(f"{recording.name}: one table cannot hold channels of different rates or lengths.")
    time_s = np.arange(len(first.samples)) / first.rate_hz
    table = np.column_stack([time_s, *(channel.samples for channel in recording.channels)])
    header = ",".join(["time_s", *(channel.name for channel in recording.channels)])
    row = "%.6f" + ",%.4f" * len(recording.channels) + "\n"
    return (header + "\n" + (row * len(table)) % tuple(table.ravel().tolist())).encode()
