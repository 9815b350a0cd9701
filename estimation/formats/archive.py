"""A zip's files, unpacked within bounds."""

import re
import shutil
import zipfile
import zlib
from pathlib import Path

from estimation.errors import InputError

_MOST_FILES = 20_000
_MOST_BYTES = 4 << 30
_ALWAYS_ALLOWED_BYTES = 64 << 20
_MOST_EXPANSION = 200  # signals shrink about tenfold at best
_PACKAGING = re.compile(r"\..*|(readme|licen[cs]e|sha\d+sums|md5sums|records|annotators)(\..*)?", re.I)


def unpack(path: Path, folder: Path) -> list[Path]:
    """The zip's own folders become numbered ones in `folder`, so no name in it decides where a file is written."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            require_bounds(members, path)
            folders: dict[str, Path] = {}
            files = []
            for member in members:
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
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeError) as error:
        raise InputError(f"{path.name}: this is not a zip file, or it is damaged.") from error
    if not files:
        raise InputError(f"{path.name}: the zip holds no recording.")
    return files


def require_bounds(members: list[zipfile.ZipInfo], path: Path) -> None:
    if any(member.flag_bits & 1 for member in members):
        raise InputError(f"{path.name}: the zip has a password. Zip the files again without one.")
    # Python stops at a member's stated size only with these two methods.
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise InputError(f"{path.name}: the zip uses an unusual compression. Zip the files again in the usual way.")
    size = sum(member.file_size for member in members)
    allowed = min(max(_ALWAYS_ALLOWED_BYTES, _MOST_EXPANSION * path.stat().st_size), _MOST_BYTES)
    if len(members) > _MOST_FILES or size > allowed:
        raise InputError(
            f"{path.name}: it would unpack to {size / 1e6:.0f} MB in {len(members)} file(s), which is too much for a "
            "zip of its size. Unpack it, and give the recording's own files."
        )
