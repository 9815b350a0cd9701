"""A script: a workbook on standard input; its sheets as text, or the limit that it passes, on standard output."""

import io
import marshal
import re
import resource
import sys
import zipfile
from contextlib import suppress
from datetime import timedelta
from typing import Any

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from estimation import limits
from estimation.errors import InputError

_STYLES = "xl/styles.xml"
_PADDED = re.compile("0{2,20}")


def _sheets(data: bytes) -> dict[str, list[tuple[str, ...]]]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets, cells = {}, 0
    for title in (sheet.name for sheet in workbook.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible):
        sheet, place = workbook.get_sheet_by_name(title), f"sheet {title!r}"
        if sheet.end is None:
            continue
        height, width = sheet.end[0] + 1, sheet.end[1] + 1
        limits.require_grid(height, width, place)
        limits.CELLS.require(cells := cells + height * width, place)
        if rows := sheet.to_python(skip_empty_area=False):
            sheets[title] = rows
    if _may_pad_with_zeros(data):
        _restore_zeros(data, sheets)
    return {title: _texts(rows, f"sheet {title!r}") for title, rows in sheets.items()}


def _may_pad_with_zeros(data: bytes) -> bool:
    if not data.startswith(b"PK"):
        return False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if _STYLES not in archive.namelist():
            return False
        with archive.open(_STYLES) as styles:
            return re.search(rb'formatCode="00+"', styles.read(2**20)) is not None


def _restore_zeros(data: bytes, sheets: dict[str, list[list[Any]]]) -> None:
    """A code shown as 007 may be stored as 7 with the format 000, which calamine does not report."""
    from openpyxl import load_workbook

    workbook = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for title, rows in sheets.items():
        for values, cells in zip(rows, workbook[title].iter_rows(1, len(rows), 1, len(rows[0])), strict=False):
            for at, cell in enumerate(cells):
                if type(cell.value) is int and _PADDED.fullmatch(cell.number_format):
                    values[at] = str(cell.value).zfill(len(cell.number_format))


def _texts(rows: list[list[Any]], place: str) -> list[tuple[str, ...]]:
    texts, characters = [], 0
    for number, values in enumerate(rows, 1):
        texts.append(cells := tuple(map(_text, values)))
        characters += (length := sum(map(len, cells)))
        if length > limits.CELL_CHARACTERS.most:
            limits.CELL_CHARACTERS.require(max(map(len, cells)), f"{place}, row {number}")
    limits.TABLE_MB.require(characters / limits.MB, place)
    return texts


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"  # as many digits as a spreadsheet shows
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value).replace("\0", " ").strip()  # PostgreSQL cannot store a NUL


def _cap(kind: int, most: int) -> None:
    soft, hard = resource.getrlimit(kind)
    if soft == resource.RLIM_INFINITY or soft > most:
        with suppress(ValueError):  # macOS does not cap address space
            resource.setrlimit(kind, (most, hard))


def _main() -> None:
    _cap(resource.RLIMIT_AS, limits.WORKBOOK_MEMORY_MB.most * limits.MB)
    _cap(resource.RLIMIT_CPU, limits.WORKBOOK_CPU_S.most)
    _cap(resource.RLIMIT_CORE, 0)  # a dump would hold the workbook
    try:
        marshal.dump(_sheets(sys.stdin.buffer.read()), sys.stdout.buffer)
    except InputError as error:
        marshal.dump(str(error), sys.stdout.buffer)


if __name__ == "__main__":
    _main()
