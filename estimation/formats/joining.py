"""Tables that were recorded together, a signal or two in each, as one recording."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from estimation import limits
from estimation.errors import InputError
from estimation.formats.recording import Channel, Recording
from estimation.formats.shifting import moved_earlier
from estimation.formats.wfdb_header import listed


def several_recordings(names: list[str], cause: str = "") -> InputError:
    return InputError(
        f"These are {len(names)} recordings ({listed(names)}){cause and ': '}{cause}. Upload one at a time."
    )


def join(tables: Sequence[Recording]) -> Recording:
    files = [table.name for table in tables]
    names = [channel.name.casefold() for table in tables for channel in table.channels]
    if len(set(names)) < len(names):
        raise several_recordings(files, "they name the same channel")
    clocks = {(each.clock_start_s is None, each.started_at and each.started_at.tzinfo is None) for each in tables}
    if len(clocks) > 1:
        raise several_recordings(files, "they do not state time in the same way")
    starts_s = [table.clock_start_s or 0.0 for table in tables]
    if tables[0].clock_start_s is None and len({round(table.duration_s, 2) for table in tables}) > 1:
        raise several_recordings(files, "they have no time column and differ in length")
    if max(starts_s) >= min(start + table.duration_s for start, table in zip(starts_s, tables, strict=True)):
        raise several_recordings(files, "their times do not overlap")
    leads = [(start_s - min(starts_s), table) for start_s, table in zip(starts_s, tables, strict=True)]
    limits.GAP_SAMPLES.require(
        sum(lead_s * each.rate_hz for lead_s, table in leads for each in table.channels), files[0]
    )
    limits.CHANNELS.require(len(names), files[0])
    channels = tuple(_begun_earlier(channel, lead_s) for lead_s, table in leads for channel in table.channels)
    warnings = [f"{table.name}: {warning}" for table in tables for warning in table.warnings]
    first = tables[starts_s.index(min(starts_s))]
    if first.started_at is None:
        warnings.append("The files were taken to share one clock. Timing between them is right only if they do.")
    return replace(first, name=" + ".join(files), channels=channels, warnings=tuple(warnings))


def _begun_earlier(channel: Channel, lead_s: float) -> Channel:
    steps = round(lead_s * channel.rate_hz, 2)  # Unix times carry rounding of their own
    if not steps:
        return channel
    padded = np.pad(channel.samples, (math.ceil(steps), 0), constant_values=np.nan)
    return replace(channel, samples=moved_earlier(padded, math.ceil(steps) - steps))
