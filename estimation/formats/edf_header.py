"""The header of an EDF or BDF file."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import accumulate
from typing import BinaryIO

from estimation import limits
from estimation.errors import InputError

_PART_BYTES = 256
# Label, transducer, unit, physical and digital limits, filters and samples a record: each for all signals in turn.
_SIGNAL_FIELD_BYTES = (16, 80, 8, 8, 8, 8, 8, 80, 8)


@dataclass(frozen=True)
class Signal:
    label: str
    unit: str
    physical_range: tuple[float, float]
    digital_range: tuple[float, float]
    per_record: int
    place: slice  # its bytes in each data record

    @property
    def is_annotations(self) -> bool:
        return self.label in ("EDF Annotations", "BDF Annotations")


@dataclass(frozen=True)
class Header:
    size_bytes: int
    sample_bytes: int
    is_discontinuous: bool
    started_at: datetime | None
    records: int  # -1 where the recorder never filled it in
    record_s: float
    signals: tuple[Signal, ...]

    @property
    def record_bytes(self) -> int:
        return int(self.signals[-1].place.stop)


def read_header(file: BinaryIO, name: str) -> Header:
    fixed = file.read(_PART_BYTES)
    is_bdf = fixed.startswith(b"\xffBIOSEMI")
    if len(fixed) < _PART_BYTES or not (is_bdf or _text(fixed[:8]) == "0"):
        raise InputError(f"{name}: this is not an EDF or BDF file, although it is named as one.")
    sample_bytes = 3 if is_bdf else 2
    try:
        count = int(_number(fixed[252:]))
        if count < 1 or _number(fixed[184:192]) != _PART_BYTES * (count + 1):
            raise ValueError("its size does not match its number of signals")
        limits.CHANNELS.require(count / 2, name)  # some may be annotations, which are told apart later
        signals = _signals(file.read(_PART_BYTES * count), count, sample_bytes)
        records, record_s = int(_number(fixed[236:244])), _number(fixed[244:252])
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{name}: the header is damaged: {error}.") from error
    is_discontinuous = fixed[195:197] == b"+D"
    return Header(_PART_BYTES * (count + 1), sample_bytes, is_discontinuous, _start(fixed), records, record_s, signals)


def _signals(data: bytes, count: int, sample_bytes: int) -> tuple[Signal, ...]:
    if len(data) < _PART_BYTES * count:
        raise ValueError("the file ends inside it")
    starts = list(accumulate((width * count for width in _SIGNAL_FIELD_BYTES), initial=0))
    signals, used = [], 0
    for at in range(count):
        label, _, unit, *limits, _, samples = (
            data[start + at * width :][:width] for start, width in zip(starts, _SIGNAL_FIELD_BYTES, strict=False)
        )
        if (per_record := int(_number(samples))) < 1:
            raise ValueError(f"the signal {_text(label)!r} has no samples in a data record")
        low, high, digital_low, digital_high = map(_number, limits)
        place = slice(used, used := used + per_record * sample_bytes)
        signals.append(Signal(_text(label), _text(unit), (low, high), (digital_low, digital_high), per_record, place))
    return tuple(signals)


def _text(field: bytes) -> str:
    """The standard asks for ASCII, but recorders write `µV` in either of two encodings."""
    field = field.replace(b"\0", b" ").strip(b" ")
    try:
        return field.decode()
    except UnicodeDecodeError:
        return field.decode("latin-1")


def _number(field: bytes) -> float:
    with suppress(ValueError):
        if math.isfinite(number := float(_text(field).replace(",", "."))):
            return number
    raise ValueError(f"{_text(field)!r} stands where a number should")


def _start(fixed: bytes) -> datetime | None:
    stated = re.match(rb"Startdate (?:(X)|\d\d-\w{3}-(\d{4}))", fixed[88:168])
    if stated and stated[1]:  # the date was removed, and the one that follows is a placeholder
        return None
    with suppress(ValueError):
        day, month, year, hour, minute, second = (int(fixed[at : at + 2]) for at in (168, 171, 174, 176, 179, 182))
        year = int(stated[2]) if stated else year + (1900 if year >= 85 else 2000)
        return datetime(year, month, day, hour, minute, second)
    return None
