"""Choose the reader for a signal file."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path

from estimation.errors import InputError
from estimation.formats.recording import Recording


@dataclass(frozen=True)
class Format:
    suffixes: tuple[str, ...]
    module: str  # has read(path, rate_hz); imported on use, since the libraries behind it load slowly


FORMATS = (
    Format((".hea",), "wfdb_record"),
    Format((".csv", ".tsv", ".txt", ".tab", ".xlsx", ".xls"), "delimited"),
)
_WFDB_SAMPLES = (".dat", ".mat")
_WHAT_IS_READ = "A recording is a WFDB header (.hea) with its signal files, or a table (.csv, .tsv, .txt, .xlsx)."
_RATE_TOLERANCE = 0.01


def read_recording(path: Path, *, rate_hz: float | None = None, channels: Collection[str] | None = None) -> Recording:
    """Read a signal file. `rate_hz` is for a file that states no rate; one that states another is refused."""
    if rate_hz is not None and not (math.isfinite(rate_hz) and rate_hz > 0):
        raise InputError(f"{path.name}: the sampling rate must be above 0 Hz, not {rate_hz:g}.")
    try:
        path = _header_for(path)
        if not path.is_file():
            raise InputError(f"{path}: {'this is a folder, not a file' if path.is_dir() else 'there is no such file'}.")
        if (found := _format_of(path)) is None:
            raise _not_a_recording(path)
        recording: Recording = import_module(f"{__package__}.{found.module}").read(path, rate_hz)
    except OSError as error:
        raise InputError(f"{path.name}: the file cannot be opened ({error.strerror}).") from error
    rates = [channel.rate_hz for channel in recording.channels]
    if rate_hz is not None and not any(math.isclose(rate, rate_hz, rel_tol=_RATE_TOLERANCE) for rate in rates):
        raise InputError(
            f"{path.name}: the file is sampled at {rates[0]:g} Hz, not at the {rate_hz:g} Hz given. Leave the rate out."
        )
    if channels is None:
        return recording
    wanted = [recording.channel(name) for name in channels]
    return replace(recording, channels=tuple(each for each in recording.channels if each in wanted))


def describe_recording(path: Path, *, rate_hz: float | None = None) -> Recording:
    """Every channel with only an excerpt of its samples: enough to guess roles, not to measure or to tell length."""
    return read_recording(path, rate_hz=rate_hz)


def read_upload(
    paths: Sequence[Path], *, rate_hz: float | None = None, channels: Collection[str] | None = None
) -> Recording:
    """Read the one recording in files that were uploaded together and lie in one folder."""
    if not paths:
        raise InputError(f"No file was given. {_WHAT_IS_READ}")
    if headers := [path for path in paths if path.suffix.lower() == ".hea"]:
        from estimation.formats.wfdb_header import segment_headers

        segments = {segment for header in headers for segment in segment_headers(header) if segment != header}
        mains = [header for header in headers if header not in segments] or headers
    else:
        mains = [path for path in paths if _format_of(path)]
    if not mains:
        raise _not_a_recording(next((path for path in paths if path.suffix.lower() in _WFDB_SAMPLES), paths[0]))
    if len(mains) > 1:
        names = ", ".join(path.name for path in mains)
        raise InputError(f"These are {len(mains)} recordings ({names}). Upload one at a time.")
    return read_recording(mains[0], rate_hz=rate_hz, channels=channels)


def _format_of(path: Path) -> Format | None:
    return next((each for each in FORMATS if path.suffix.lower() in each.suffixes), None)


def _header_for(path: Path) -> Path:
    """People also name a WFDB record by its signal file, or with no suffix."""
    if path.name and path.suffix.lower() in ("", *_WFDB_SAMPLES) and path.with_suffix(".hea").is_file():
        return path.with_suffix(".hea")
    return path


def _not_a_recording(path: Path) -> InputError:
    if path.suffix.lower() in _WFDB_SAMPLES:
        return InputError(f"{path.name}: its WFDB header, {path.stem}.hea, is missing. The two are needed together.")
    return InputError(f"{path.name}: this kind of file cannot be read. {_WHAT_IS_READ}")
