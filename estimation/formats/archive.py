"""A zip's files, opened or unpacked within the limits."""

import os
import re
import shutil
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from estimation import limits
from estimation.errors import InputError

_PACKAGING = re.compile(r"\..*|(readme|licen[cs]e|sha\d+sums|md5sums|records|annotators)(\..*)?", re.I)
_DAMAGE = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, NotImplementedError, ValueError, OverflowError)
_TAIL_BYTES = 66_000  # the closing records, and the longest comment
_ROOMY_ENTRY_BYTES = 400


@contextmanager
def open_archive(file: BinaryIO, name: str, members: limits.Limit = limits.ZIP_MEMBERS) -> Iterator[zipfile.ZipFile]:
    """Damage is an InputError, also where it shows only as a member is read."""
    try:
        size = file.seek(0, os.SEEK_END)
        if (directory := _directory_bytes(file, size)) <= size:
            members.require(directory / _ROOMY_ENTRY_BYTES, name)
        with zipfile.ZipFile(file) as archive:
            entries = archive.infolist()
            members.require(len(entries), name)
            _require_ordinary(entries, size, name)
            limits.require_expansion(sum(entry.file_size for entry in entries), size, name)
            yield archive
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{name}: this is not a zip file, or it is cut short or damaged.") from error


def unpack(path: Path, folder: Path) -> list[Path]:
    """The zip's own folders become numbered ones in `folder`, so no name in it decides where a file is written.

    A link becomes a plain file, which holds the link's text.
    """
    folders: dict[str, Path] = {}
    files = []
    with path.open("rb") as file, open_archive(file, path.name) as archive:
        for member in archive.infolist():
            parent, _, name = member.filename.replace("\\", "/").rpartition("/")
            if not name or _PACKAGING.fullmatch(name):
                continue
            target = folders.setdefault(parent, folder / str(len(folders))) / name.replace(":", "_")
            target.parent.mkdir(exist_ok=True)
            if target.exists():
                raise InputError(f"{path.name}: it holds two files named {name} in one folder.")
            with archive.open(member) as source, target.open("wb") as copy:
                shutil.copyfileobj(source, copy)
            files.append(target)
    if not files:
        raise InputError(f"{path.name}: the zip holds no recording.")
    return files


def _directory_bytes(file: BinaryIO, size: int) -> int:
    """The stated size of the list of members, all of which zipfile takes into memory as it opens."""
    file.seek(max(size - _TAIL_BYTES, 0))
    before, found, end = file.read().rpartition(b"PK\x05\x06")
    is_zip64 = before[-20:-16] == b"PK\x06\x07"
    return int.from_bytes(before[-36:-28] if is_zip64 else end[8:12], "little") if found else 0


def _require_ordinary(entries: list[zipfile.ZipInfo], size: int, name: str) -> None:
    if any(not entry.filename or not 0 <= entry.header_offset < size for entry in entries):
        raise zipfile.BadZipFile
    if any(entry.flag_bits & 1 for entry in entries):
        raise InputError(f"{name}: the zip has a password. Zip the files again without one.")
    # Python stops at a member's stated size only with these two methods.
    if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
        raise InputError(f"{name}: the zip uses an unusual compression. Zip the files again in the usual way.")


def read_member(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    """Asked for everything, zipfile inflates up to a gigabyte before it looks at the stated size."""
    with archive.open(entry) as member:
        return member.read(entry.file_size + 1)
