"""The files of a bundle, from its zip file or from the folder that it was unpacked to. Nothing is extracted."""

import io
from contextlib import suppress
from pathlib import Path, PurePosixPath
from xml.parsers import expat
from zipfile import is_zipfile

from clinic.reports.bundle.layout import CHECKED, CHECKSUMS, MANIFEST, WORKBOOK
from estimation import limits
from estimation.errors import InputError
from estimation.formats.archive import open_archive, read_member

_OURS = (*CHECKED, CHECKSUMS)
_LEFT_BY_DESKTOPS = (".", "__MACOSX", "Thumbs.db", "desktop.ini", "~$")


def read_bundle(path: Path) -> dict[str, bytes]:
    """By name. A file that does not belong in a bundle is named, and its content is not read."""
    try:
        files = _from_folder(path) if path.is_dir() else _from_zip(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}.") from error
    if is_zipfile(workbook := io.BytesIO(files.get(WORKBOOK, b""))):
        _require_bounded_workbook(workbook)
    return files


def _is_litter(name: str) -> bool:
    return any(part.startswith(_LEFT_BY_DESKTOPS) and part != ".." for part in PurePosixPath(name).parts)


def _not_a_bundle(path: Path) -> InputError:
    return InputError(f"{path}: is not an evidence bundle, which holds one {MANIFEST}.")


def _from_folder(path: Path) -> dict[str, bytes]:
    if not (path / MANIFEST).is_file():
        raise _not_a_bundle(path)
    files = [each for each in sorted(path.iterdir()) if not _is_litter(each.name)]
    ours = [each for each in files if each.name in _OURS]
    if odd := next((each for each in ours if each.is_symlink() or not each.is_file()), None):
        raise InputError(f"{odd}: is a link or a folder, and a bundle holds only plain files.")
    limits.BUNDLE_MB.require(sum(each.stat().st_size for each in ours) / limits.MB, str(path))
    return {each.name: each.read_bytes() if each in ours else b"" for each in files}


def _from_zip(path: Path) -> dict[str, bytes]:
    with path.open("rb") as file, open_archive(file, str(path)) as archive:
        entries = [each for each in archive.infolist() if not each.is_dir() and not _is_litter(each.filename)]
        manifests = [each.filename for each in entries if PurePosixPath(each.filename).name == MANIFEST]
        if len(manifests) != 1:
            raise _not_a_bundle(path)
        limits.BUNDLE_MB.require(sum(each.file_size for each in entries) / limits.MB, str(path))
        folder = manifests[0].removesuffix(MANIFEST)  # there is one where someone has zipped the unpacked folder
        named = {each.filename.removeprefix(folder): each for each in entries}
        if len(named) < len(entries):
            raise InputError(f"{path}: holds two files of one name, so it is not clear which to check.")
        return {name: read_member(archive, each) if name in _OURS else b"" for name, each in named.items()}


def _require_bounded_workbook(workbook: io.BytesIO) -> None:
    """Its reader fills in every row and cell before the last one that is named."""
    from openpyxl.utils import column_index_from_string

    cells = width = 0

    def count(tag: str, attributes: dict[str, str]) -> None:
        nonlocal cells, width
        place, tag = attributes.get("r", ""), tag.rpartition(":")[2]
        if tag == "row":
            cells, width = cells + width, 0
            limits.ROWS.require(float(place) if place.isdecimal() else 0, WORKBOOK)
            limits.CELLS.require(cells, WORKBOOK)
        elif tag == "c":
            letters = place.rstrip("0123456789")
            width = max(width, column_index_from_string(letters)) if letters else width + 1

    with open_archive(workbook, WORKBOOK) as archive:
        for entry in archive.infolist():
            parser = expat.ParserCreate()
            parser.StartElementHandler = count
            # What is not sound XML is for the workbook's reader to judge.
            with archive.open(entry) as part, suppress(expat.ExpatError, LookupError):
                parser.ParseFile(part)
