"""Choose the reader for a signal file, or for several that came together."""

import math
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from estimation import limits
from estimation.errors import InputError
from estimation.formats.joining import join, several_recordings
from estimation.formats.recording import Recording
from estimation.formats.request import Request
from estimation.formats.wfdb_header import read_header


@dataclass(frozen=True)
class Format:
    suffixes: tuple[str, ...]
    module: str  # has read(path, request); imported on use, since the libraries behind it load slowly


_TABLE = Format((".csv", ".tsv", ".txt", ".tab", ".xlsx", ".xls"), "delimited")
FORMATS = (
    Format((".hea",), "wfdb_record"),
    Format((".edf", ".bdf", ".rec"), "edf"),
    Format((".mat",), "matlab"),
    _TABLE,
)
_WHAT_IS_READ = (
    "A recording is a WFDB header (.hea) with its signal files, an EDF, BDF or MATLAB file, a table (.csv, .tsv, "
    ".txt, .xlsx), or a zip of one of these."
)
_RATE_TOLERANCE = 0.01
_MOST_JOINED_TABLES = 16


def read_recording(path: Path, *, rate_hz: float | None = None, channels: Collection[str] | None = None) -> Recording:
    """Read a signal file, or only the named `channels` of it.

    `rate_hz` is for a file that states no rate; one that states another is refused.
    """
    return _read_file(path, Request(rate_hz, channels))


def describe_recording(path: Path, *, rate_hz: float | None = None) -> Recording:
    """Every channel with only an excerpt of its samples: enough to guess roles, not to measure or to tell length."""
    return _read_file(path, Request(rate_hz, excerpt=True))


def read_upload(
    paths: Sequence[Path], *, rate_hz: float | None = None, channels: Collection[str] | None = None
) -> Recording:
    """Read the one recording in files that were uploaded together and lie in one folder."""
    return _read_files(paths, Request(rate_hz, channels))


def _read_file(path: Path, request: Request) -> Recording:
    rate_hz = request.rate_hz
    if rate_hz is not None and not (math.isfinite(rate_hz) and rate_hz > 0):
        raise InputError(f"{path.name}: the sampling rate must be above 0 Hz, not {rate_hz:g}.")
    with _opening(path):
        path = _header_for(path)
        if not path.is_file():
            raise InputError(f"{path}: {'this is a folder, not a file' if path.is_dir() else 'there is no such file'}.")
        if _is_zip(path):
            return _read_zip(path, request)
        if (found := _format_of(path)) is None:
            raise _not_a_recording(path)
        recording: Recording = import_module(f"{__package__}.{found.module}").read(path, request)
    rates = [channel.rate_hz for channel in recording.channels]
    limits.RATE_HZ.require(max(rates), path.name)
    limits.DAYS.require(recording.duration_s / limits.DAY_S, path.name)
    if rate_hz is not None and not any(math.isclose(rate, rate_hz, rel_tol=_RATE_TOLERANCE) for rate in rates):
        raise InputError(
            f"{path.name}: the file is sampled at {rates[0]:g} Hz, not at the {rate_hz:g} Hz given. Leave the rate out."
        )
    return recording


def _read_zip(path: Path, request: Request) -> Recording:
    from estimation.formats.archive import unpack

    with TemporaryDirectory() as folder:
        files = unpack(path, Path(folder))
        if any(map(_is_zip, files)):
            raise InputError(f"{path.name}: it holds another zip. Unpack it, and give the recording's own files.")
        return _read_files(files, request)


def _read_files(paths: Sequence[Path], request: Request) -> Recording:
    if not paths:
        raise InputError(f"No file was given. {_WHAT_IS_READ}")
    mains = _main_headers(paths) or [path for path in paths if _format_of(path) or _is_zip(path)]
    if not mains:
        raise _not_a_recording(next((path for path in paths if path.suffix.lower() == ".dat"), paths[0]))
    if len(mains) == 1:
        return _read_file(mains[0], request)
    if len(mains) > _MOST_JOINED_TABLES or any(_format_of(path) is not _TABLE for path in mains):
        raise several_recordings([path.name for path in mains])
    joined = join([_read_file(path, replace(request, channels=None)) for path in mains])
    chosen = request.chosen([channel.name for channel in joined.channels], joined.name)
    return replace(joined, channels=tuple(joined.channels[at] for at in chosen))


def _main_headers(paths: Sequence[Path]) -> list[Path]:
    """The WFDB headers that are not a segment of another, nor its monitor's figures (`NAMEn.hea`)."""
    headers = [path for path in paths if path.suffix.lower() == ".hea"]
    parts = set()
    for header in headers:
        with _opening(header):
            if segments := read_header(header).segment_paths:
                parts |= {*segments, header.with_stem(f"{header.stem}n")}
    return [header for header in headers if header not in parts] or headers


@contextmanager
def _opening(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path.name}: the file cannot be opened ({error.strerror}).") from error


def _is_zip(path: Path) -> bool:
    return path.suffix.lower() == ".zip"


def _format_of(path: Path) -> Format | None:
    return next((each for each in FORMATS if path.suffix.lower() in each.suffixes), None)


def _header_for(path: Path) -> Path:
    """People also name a WFDB record by its signal file, or with no suffix."""
    if path.name and path.suffix.lower() in ("", ".dat", ".mat") and path.with_suffix(".hea").is_file():
        return path.with_suffix(".hea")
    return path


def _not_a_recording(path: Path) -> InputError:
    if path.suffix.lower() == ".dat":
        return InputError(
            f"{path.name}: its WFDB header, {path.stem}.hea, is missing. The two are needed together. If another "
            "header names this file, give that one."
        )
    return InputError(f"{path.name}: this kind of file cannot be read. {_WHAT_IS_READ}")
