"""The files of a bundle, from its zip file or from the folder that it was unpacked to. Nothing is extracted."""

import zlib
from pathlib import Path, PurePosixPath
from zipfile import BadZipFile, ZipFile

from clinic.reports.bundle.layout import CHECKED, CHECKSUMS, MANIFEST
from estimation.errors import InputError

LARGEST_BYTES = 1_000_000_000
_OURS = (*CHECKED, CHECKSUMS)
_LEFT_BY_DESKTOPS = (".", "__MACOSX", "Thumbs.db", "desktop.ini", "~$")


def read_bundle(path: Path) -> dict[str, bytes]:
    """By name. A file that does not belong in a bundle is named, and its content is not read."""
    try:
        return _from_folder(path) if path.is_dir() else _from_zip(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}.") from error
    except (BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeDecodeError):
        raise InputError(f"{path}: is not a zip file, or is damaged or encrypted.") from None


def _is_litter(name: str) -> bool:
    return any(part.startswith(_LEFT_BY_DESKTOPS) and part != ".." for part in PurePosixPath(name).parts)


def _not_a_bundle(path: Path) -> InputError:
    return InputError(f"{path}: is not an evidence bundle, which holds one {MANIFEST}.")


def _from_folder(path: Path) -> dict[str, bytes]:
    if not (path / MANIFEST).is_file():
        raise _not_a_bundle(path)
    files = (each for each in sorted(path.iterdir()) if not _is_litter(each.name))
    return {each.name: each.read_bytes() if each.name in _OURS else b"" for each in files}


def _from_zip(path: Path) -> dict[str, bytes]:
    with ZipFile(path) as archive:
        entries = [each for each in archive.infolist() if not each.is_dir() and not _is_litter(each.filename)]
        manifests = [each.filename for each in entries if PurePosixPath(each.filename).name == MANIFEST]
        if len(manifests) != 1:
            raise _not_a_bundle(path)
        if sum(each.file_size for each in entries) > LARGEST_BYTES:
            raise InputError(f"{path}: unpacks to more than {LARGEST_BYTES // 10**9} GB, too much for a bundle.")
        folder = manifests[0].removesuffix(MANIFEST)  # there is one where someone has zipped the unpacked folder
        named = {each.filename.removeprefix(folder): each for each in entries}
        if len(named) < len(entries):
            raise InputError(f"{path}: holds two files of one name, so it is not clear which to check.")
        return {name: archive.read(each) if name in _OURS else b"" for name, each in named.items()}
