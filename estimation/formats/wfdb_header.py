"""Which files a WFDB header names. The wfdb library opens any path or URL, so they are checked before it runs."""

import re
from pathlib import Path

from estimation.errors import InputError

_PLAIN_NAME = re.compile(r"[-\w][-\w.]*", re.ASCII)
_NO_FILE = "~"


def header_lines(header: Path) -> list[list[str]]:
    """The fields of each line that is not a comment, decoded as wfdb decodes them."""
    text = header.read_bytes().decode("ascii", errors="ignore")
    lines = [fields for line in text.splitlines() if (fields := line.split()) and not fields[0].startswith("#")]
    if not lines or len(lines[0]) < 2 or not lines[0][1].isdigit():
        raise InputError(f"{header.name}: this is not a WFDB header. Its first line must name and count the signals.")
    return lines


def segment_headers(header: Path) -> list[Path]:
    """The headers of a multi-segment record's parts; none for a plain record."""
    lines = header_lines(header)
    return _named_files(header, lines, ".hea") if "/" in lines[0][0] else []


def require_files(header: Path) -> None:
    """Refuse a record unless every file that it names lies beside its header."""
    segments = segment_headers(header)
    _require_present(header, segments)
    for part in segments or [header]:
        lines = header_lines(part)
        if "/" in lines[0][0]:
            raise InputError(f"{header.name}: its segment {part.name} has segments of its own, which WFDB forbids.")
        if int(lines[0][1]) != len(lines) - 1:
            raise InputError(f"{part.name}: it announces {lines[0][1]} signals but describes {len(lines) - 1}.")
        _require_present(part, _named_files(part, lines))


def _named_files(header: Path, lines: list[list[str]], suffix: str = "") -> list[Path]:
    names = dict.fromkeys(fields[0] for fields in lines[1:] if fields[0] != _NO_FILE)
    for name in names:
        if not _PLAIN_NAME.fullmatch(name):
            raise InputError(f"{header.name}: it names {name!r}, which is not a plain file name in the same folder.")
    return [header.with_name(name + suffix) for name in names]


def _require_present(header: Path, files: list[Path]) -> None:
    if missing := [file.name for file in files if not file.is_file()]:
        verb = "is" if len(missing) == 1 else "are"
        names = ", ".join(missing[:5]) + (f" and {len(missing) - 5} more" if len(missing) > 5 else "")
        raise InputError(f"{header.name}: {names} {verb} missing. A header needs the files that it names.")
