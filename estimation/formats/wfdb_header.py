"""A WFDB header, parsed. It may name only files that lie beside it."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from estimation import limits
from estimation.errors import InputError

NO_FILE = "~"
_PLAIN_NAME = re.compile(r"[-\w][-\w.]*")
_STORAGE = re.compile(r"(\d+)(?:x(\d+))?(?::(\d+))?(?:\+(\d+))?")
_SCALE = re.compile(r"([^(/]*)(?:\((-?\d+)\))?(?:/(.*))?")
_DEFAULT_GAIN = 200.0


@dataclass(frozen=True)
class Signal:
    file: str
    format: int
    per_frame: int
    skew_frames: int
    offset: int  # bytes before the first sample; in a FLAC file, samples
    gain: float
    baseline: int
    unit: str
    first_value: int
    name: str


@dataclass(frozen=True)
class Segment:
    name: str
    frames: int


@dataclass(frozen=True)
class Header:
    path: Path
    frame_rate_hz: float | None
    frames: int  # 0 where the length is not stated
    started_at: datetime | None
    signals: tuple[Signal, ...]
    segments: tuple[Segment, ...]

    @property
    def segment_paths(self) -> list[Path]:
        return [self.path.with_name(f"{each.name}.hea") for each in self.segments if each.name != NO_FILE]

    def require_files(self) -> None:
        files = self.segment_paths + [self.path.with_name(each.file) for each in self.signals if each.file != NO_FILE]
        if missing := [file.name for file in dict.fromkeys(files) if not file.is_file()]:
            verb = "is" if len(missing) == 1 else "are"
            raise InputError(
                f"{self.path.name}: {listed(missing)} {verb} missing. A header needs the files that it names."
            )


def listed(names: list[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")


def read_header(path: Path) -> Header:
    limits.HEADER_MB.require(path.stat().st_size / limits.MB, path.name)
    text = path.read_bytes().decode("utf-8-sig", errors="replace").replace("\0", "\ufffd")
    lines = [(number, line.split(None, 8)) for number, line in enumerate(text.splitlines(), 1)]
    lines = [(number, fields) for number, fields in lines if fields and not fields[0].startswith("#")]
    if not lines or len(lines[0][1]) < 2 or not re.fullmatch(r"\d{1,20}", lines[0][1][1]):
        raise InputError(f"{path.name}: this is not a WFDB header. Its first line must name and count the signals.")
    (number, record), *described = lines
    _, is_segmented, segment_count = record[0].partition("/")
    announced, kind = (segment_count, "segments") if is_segmented else (record[1], "signals")
    if announced.isdecimal():
        (limits.SEGMENTS if is_segmented else limits.CHANNELS).require(float(announced), path.name)
    if not announced.isdecimal() or float(announced) != len(described):
        raise InputError(f"{path.name}: it announces {announced} {kind} but describes {len(described)}.")
    signals, segments = [], []
    try:
        rate_hz = float(record[2].partition("/")[0]) if len(record) > 2 else None
        frames = _count(record[3]) if len(record) > 3 else 0
        for number, fields in described:
            if fields[0] != NO_FILE and not _PLAIN_NAME.fullmatch(fields[0]):
                raise InputError(
                    f"{path.name}, line {number}: it names {fields[0]!r}, which is not a plain file name in the "
                    "same folder."
                )
            if is_segmented:
                segments.append(Segment(fields[0], _count(fields[1])))
            else:
                signals.append(_signal(fields))
    except InputError:
        raise
    except (ValueError, IndexError) as error:
        raise InputError(f"{path.name}, line {number}: a field is missing or is not a valid number.") from error
    if rate_hz is not None and not 0 < rate_hz < math.inf:
        raise InputError(f"{path.name}: the header gives a sampling rate of {rate_hz:g} Hz.")
    return Header(path, rate_hz, frames, _start(record[4:6]), tuple(signals), tuple(segments))


def _count(text: str) -> int:
    if not 0 <= (count := int(text)) < 2**63:
        raise ValueError(text)
    return count


def _signal(fields: list[str]) -> Signal:
    file, storage, scale, _, zero, first_value, _, _, name = fields + [""] * (9 - len(fields))
    stored, scaled = _STORAGE.fullmatch(storage), _SCALE.fullmatch(scale)
    if not stored or not scaled or not math.isfinite(gain := float(scaled[1] or 0)):
        raise ValueError(fields)
    code, per_frame, skew, offset = (_count(part or "0") for part in stored.groups())
    baseline, first = int(scaled[2] or zero or 0), int(first_value or zero or 0)
    if max(abs(baseline), abs(first)) >= 2**53:
        raise ValueError(fields)
    unit = scaled[3] or "mV"
    return Signal(file, code, per_frame or 1, skew, offset, gain or _DEFAULT_GAIN, baseline, unit, first, name.strip())


def _start(time_and_date: list[str]) -> datetime | None:
    for fraction in ("", ".%f"):
        with suppress(ValueError):
            return datetime.strptime(" ".join(time_and_date), f"%H:%M:%S{fraction} %d/%m/%Y")
    return None
