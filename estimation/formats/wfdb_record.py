"""WFDB records, as PhysioNet publishes them. A plain record is read as one segment."""

import math
from collections.abc import Container
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from estimation import limits
from estimation.errors import InputError
from estimation.formats.recording import Channel, RateNeeded, Recording, distinct_names
from estimation.formats.request import EXCERPT_SAMPLES, Request
from estimation.formats.wfdb_header import NO_FILE, Header, Segment, Signal, read_header
from estimation.formats.wfdb_samples import signal_files


@dataclass(frozen=True)
class _Part:
    header: Header | None  # None for a gap
    frames: int
    places: dict[int, int]  # from a channel's position in the record to its position in this header

    def stored_samples(self, chosen: Container[int]) -> int:
        signals = [self.header.signals[place] for at, place in self.places.items() if self.header and at in chosen]
        return self.frames * sum(each.per_frame for each in signals if each.file != NO_FILE and each.format)


def read(path: Path, request: Request) -> Recording:
    header = read_header(path)
    header.require_files()
    signals, parts = _segmented(header) if header.segments else _plain(header)
    if not signals:
        raise InputError(f"{path.name}: the record has no signals.")
    if (frame_rate_hz := header.frame_rate_hz or request.rate_hz) is None:
        raise RateNeeded.because(path.name, "the header gives no frequency")
    if request.excerpt:
        parts = [replace(part, frames=min(part.frames, EXCERPT_SAMPLES // len(parts) + 1)) for part in parts]
    if not (frames := sum(part.frames for part in parts)):
        raise InputError(f"{path.name}: the record has no samples.")
    names = distinct_names([signal.name for signal in signals])
    chosen = {at: signals[at] for at in request.chosen(names, path.name)}
    units = {at: _unit(at, signal, parts, path.name) for at, signal in chosen.items()}
    total = frames * sum(signal.per_frame for signal in chosen.values())
    limits.require_span(
        total, total - sum(part.stored_samples(chosen) for part in parts), frames / frame_rate_hz, path.name
    )
    samples = {at: np.full((frames, signal.per_frame), np.nan, np.float32) for at, signal in chosen.items()}
    start = 0
    for part in parts:
        rows = slice(start, start := start + part.frames)
        targets = {place: samples[at][rows].ravel() for at, place in part.places.items() if at in chosen}
        for file in signal_files(part.header) if part.header else ():
            if targets.keys() & file.signals.keys():
                file.fill(targets, part.frames)
    channels = tuple(
        Channel(names[at], samples[at].ravel(), frame_rate_hz * signal.per_frame, units[at])
        for at, signal in chosen.items()
    )
    return Recording(path.name, channels, header.started_at)


def _plain(header: Header) -> tuple[tuple[Signal, ...], list[_Part]]:
    places = {at: at for at in range(len(header.signals))}
    return header.signals, [_Part(header, _length(header, header.frames), places)]


def _length(header: Header, stated: int) -> int:
    stored = {file.path.name: file.stored_frames() for file in signal_files(header)}
    for name, frames in stored.items():
        if frames < stated:
            raise InputError(
                f"{header.path.name}: {name} is shorter than the header says, with {frames} of {stated} samples. "
                "Copy it again."
            )
    return stated or min(stored.values(), default=0)


def _segmented(master: Header) -> tuple[tuple[Signal, ...], list[_Part]]:
    """A first segment of no length lists the signals, and the others hold some of them. Otherwise all hold the same."""
    headers = {path.stem: _segment_header(path, master) for path in dict.fromkeys(master.segment_paths)}
    signals = next(iter(headers.values())).signals if headers else ()
    names = [signal.name for signal in signals]
    parts = []
    known: dict[Segment, _Part] = {}
    for segment in master.segments:
        if segment.name == NO_FILE:
            parts.append(_Part(None, segment.frames, {}))
        elif segment.frames:
            header = headers[segment.name]
            if header.frames not in (0, segment.frames):
                raise InputError(f"{master.path.name}: it and {header.path.name} disagree on that segment's length.")
            if segment not in known:
                known[segment] = _Part(header, _length(header, segment.frames), _places(header, names, master))
            parts.append(known[segment])
    if master.frames not in (0, sum(part.frames for part in parts)):
        raise InputError(f"{master.path.name}: its segments do not add up to its {master.frames} samples.")
    return signals, parts


def _segment_header(path: Path, master: Header) -> Header:
    header = read_header(path)
    if header.segments:
        raise InputError(f"{master.path.name}: its segment {path.name} has segments of its own, which WFDB forbids.")
    rates = header.frame_rate_hz, master.frame_rate_hz
    if rates[0] and rates[1] and not math.isclose(rates[0], rates[1], rel_tol=1e-6):
        raise InputError(f"{master.path.name}: its segment {path.name} is at {rates[0]:g} Hz, not {rates[1]:g} Hz.")
    header.require_files()
    return header


def _places(header: Header, names: list[str], master: Header) -> dict[int, int]:
    places: dict[int, int] = {}
    for place, signal in enumerate(header.signals):
        at = next((at for at, name in enumerate(names) if name == signal.name and at not in places), None)
        if at is None:
            raise InputError(
                f"{master.path.name}: {header.path.name} has a signal, {signal.name!r}, that the first segment lacks."
            )
        places[at] = place
    return places


def _unit(at: int, listed: Signal, parts: list[_Part], name: str) -> str:
    """The channel's unit, which like its rate must hold throughout."""
    stored = [part.header.signals[part.places[at]] for part in parts if part.header and at in part.places]
    units = {signal.unit for signal in stored} or {listed.unit}
    if len(units) > 1 or any(signal.per_frame != listed.per_frame for signal in stored):
        raise InputError(f"{name}: the channel {listed.name!r} changes its unit or its rate between segments.")
    return units.pop()
