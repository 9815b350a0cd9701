"""EDF, EDF+ and BDF files, read in blocks. Each data record goes where its own time stamp puts it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from estimation import limits
from estimation.errors import InputError
from estimation.formats.edf_header import Header, Signal, read_header
from estimation.formats.packing import Bytes, unpack_24
from estimation.formats.recording import Channel, Recording, distinct_names
from estimation.formats.request import EXCERPT_SAMPLES, Request
from estimation.formats.shifting import moved_earlier

_BLOCK_BYTES = 1 << 21
_TIME_STAMP = re.compile(rb"([-+]\d{1,9}(?:\.\d*)?)\x14")
_STAMP_ROUNDING_S = 0.001


@dataclass(frozen=True)
class _Run:
    """Data records that follow each other with no break."""

    first: int
    stop: int
    onset_s: float


def read(path: Path, request: Request) -> Recording:
    with path.open("rb") as file:
        header = read_header(file, path.name)
    signals = [signal for signal in header.signals if not signal.is_annotations]
    if not signals:
        raise InputError(
            f"{path.name}: it holds only annotations, and no signal. Choose the recording that it annotates."
        )
    if header.record_s <= 0:
        raise InputError(f"{path.name}: its data records last {header.record_s:g} s, so it has no sampling rate.")
    limits.CHANNELS.require(len(signals), path.name)
    limits.RATE_HZ.require(max(signal.per_record for signal in signals) / header.record_s, path.name)
    records, warnings = _record_count(path, header)
    if request.excerpt:
        records = min(records, EXCERPT_SAMPLES // max(signal.per_record for signal in signals) + 1)
    runs = _runs(path, header, records)
    names = distinct_names([signal.label for signal in signals])
    chosen = {names[at]: signals[at] for at in request.chosen(names, path.name)}
    span = (runs[-1].onset_s - runs[0].onset_s) / header.record_s + runs[-1].stop - runs[-1].first  # in records
    per_record = sum(signal.per_record for signal in chosen.values())
    limits.require_span(span * per_record, (span - records) * per_record, span * header.record_s, path.name)
    samples = {name: np.full(round(span * each.per_record) + 1, np.nan, np.float32) for name, each in chosen.items()}
    out_of_range = set()
    for run in runs:
        start = (run.onset_s - runs[0].onset_s) / header.record_s
        out_of_range |= _fill(samples, chosen, start, _blocks(path, header, run.first, run.stop), header.sample_bytes)
    if len(runs) > 1:
        breaks = "once" if len(runs) == 2 else f"{len(runs) - 1} times"
        missing_s = round((span - records) * header.record_s, 3)
        warnings.append(f"The recording is interrupted {breaks}. The missing {missing_s:g} s count as a gap.")
    channels = []
    for name, signal in chosen.items():
        if name in out_of_range:
            warnings.append(f"The channel {name!r} has samples outside its stated range. Check its scale.")
        if not _has_scale(signal):
            warnings.append(f"The channel {name!r} states no scale. Its values are the recorder's own counts.")
        unit = signal.unit if _has_scale(signal) else ""
        channels.append(Channel(name, samples[name][:-1], signal.per_record / header.record_s, unit))
    try:
        started_at = header.started_at and header.started_at + timedelta(seconds=runs[0].onset_s)
    except OverflowError:
        started_at = None
    return Recording(path.name, tuple(channels), started_at, tuple(warnings))


def _record_count(path: Path, header: Header) -> tuple[int, list[str]]:
    stored = (path.stat().st_size - header.size_bytes) // header.record_bytes
    if stored < 1:
        raise InputError(f"{path.name}: there are no samples after its header.")
    if header.records <= 0 or header.records == stored:
        return stored, []
    read = min(stored, header.records)
    return read, [
        f"The header announces {header.records * header.record_s:g} s, but the file holds "
        f"{stored * header.record_s:g} s. The first {read * header.record_s:g} s were read."
    ]


def _blocks(path: Path, header: Header, first: int, stop: int) -> Iterator[Bytes]:
    """Data records, a row each."""
    step = _BLOCK_BYTES // header.record_bytes + 1
    with path.open("rb") as file:
        file.seek(header.size_bytes + first * header.record_bytes)
        for start in range(first, stop, step):
            data = file.read(min(step, stop - start) * header.record_bytes)
            yield np.frombuffer(data, np.uint8).reshape(-1, header.record_bytes)


def _runs(path: Path, header: Header, records: int) -> list[_Run]:
    """Time stamps are followed even where the header says "continuous", since some recorders always write that."""
    annotations = next((signal for signal in header.signals if signal.is_annotations), None)
    if annotations is None:
        if header.is_discontinuous:
            raise InputError(f"{path.name}: it is marked discontinuous, but has no time stamps to place its parts.")
        return [_Run(0, records, 0.0)]
    stamps = (row.tobytes() for block in _blocks(path, header, 0, records) for row in block[:, annotations.place])
    starts: list[tuple[int, float]] = []
    for at, text in enumerate(stamps):
        expected_s = starts[-1][1] + (at - starts[-1][0]) * header.record_s if starts else 0.0
        if not (stamp := _TIME_STAMP.match(text)) and header.is_discontinuous:
            raise InputError(f"{path.name}: it is marked discontinuous, but data record {at + 1} has no time stamp.")
        onset_s = float(stamp[1]) if stamp else expected_s
        if not starts or onset_s > expected_s + _STAMP_ROUNDING_S:
            starts.append((at, onset_s))
        elif onset_s < expected_s - _STAMP_ROUNDING_S and header.is_discontinuous:
            raise InputError(f"{path.name}: data record {at + 1} begins at {onset_s:g} s, before the last one ends.")
    stops = [first for first, _ in starts[1:]] + [records]
    return [_Run(first, stop, onset_s) for (first, onset_s), stop in zip(starts, stops, strict=True)]


def _fill(
    samples: dict[str, NDArray[np.float32]],
    signals: dict[str, Signal],
    start: float,
    blocks: Iterator[Bytes],
    size: int,
) -> set[str]:
    """Write one run, `start` records in, of samples of `size` bytes. Gives the channels that left their range."""
    out_of_range, done = set(), 0
    for block in blocks:
        for name, signal in signals.items():
            raw = np.ascontiguousarray(block[:, signal.place]).ravel()
            values = (unpack_24(raw) if size == 3 else raw.view("<i2")).astype(np.float64)
            if _has_scale(signal):
                (low, high), (digital_low, digital_high) = signal.physical_range, signal.digital_range
                if (outside := (values < min(signal.digital_range)) | (values > max(signal.digital_range))).any():
                    # Ranges are often stated carelessly, so only the lowest storable number marks a lost sample.
                    values[outside & (values == -(2 ** (8 * size - 1)))] = np.nan
                    out_of_range.add(name)
                values = (values - digital_low) * ((high - low) / (digital_high - digital_low)) + low
            at = round(start * signal.per_record) + done * signal.per_record
            samples[name][at : at + len(values)] = values
        done += len(block)
    for name, signal in signals.items():
        # A run that resumes between two samples would otherwise put channels of different rates out of step.
        at = round(exact := start * signal.per_record)
        if abs(at - exact) > 1e-3:
            written = samples[name][at : at + done * signal.per_record]
            written[:] = moved_earlier(written, at - exact)
    return out_of_range


def _has_scale(signal: Signal) -> bool:
    return len(set(signal.physical_range)) == len(set(signal.digital_range)) == 2
