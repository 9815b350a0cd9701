"""Reading and writing the files that a command names."""

import argparse
import sys
from datetime import UTC
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from estimation import limits
from estimation.errors import InputError


def read_file(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            limits.TABLE_MB.require(path.stat().st_size / limits.MB, str(path))
            data = file.read(limits.TABLE_MB.most * limits.MB + 1)  # a pipe states no size
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from error
    limits.TABLE_MB.require(len(data) / limits.MB, str(path))
    return data


def write_file(target: Path, data: bytes, *, source: Path) -> None:
    if target.exists() and target.samefile(source):
        raise InputError(f"{target}: this is the table of readings. Give the output another name.")
    try:
        target.write_bytes(data)
    except OSError as error:
        raise InputError(f"{target}: cannot be written: {error.strerror}.") from error
    print(f"Wrote {target}", file=sys.stderr)


def _zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise argparse.ArgumentTypeError(f"{name!r} is not a time zone such as Europe/Berlin") from None


def add_time_options(parser: argparse.ArgumentParser) -> None:
    """How to read a table's dates and times: `day_first` and `time_zone`."""
    order = parser.add_mutually_exclusive_group()
    order.add_argument("--day-first", action="store_const", const=True, help="03/02 is 3 February")
    order.add_argument("--month-first", dest="day_first", action="store_const", const=False, help="03/02 is 2 March")
    parser.add_argument(
        "--time-zone", metavar="ZONE", type=_zone, default=UTC, help="of the file's times (default: UTC)"
    )
