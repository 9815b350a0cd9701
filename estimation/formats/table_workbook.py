"""From an Excel or OpenDocument workbook to rows of text cells."""

import io
import re
import zipfile
from datetime import timedelta
from typing import Any

from estimation.errors import InputError
from estimation.formats.table_text import Row

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_STYLES = "xl/styles.xml"
_PADDED = re.compile("0{2,20}")


def is_workbook(data: bytes) -> bool:
    return data.startswith(_SIGNATURES)


def read_sheets(data: bytes, name: str) -> dict[str, list[Row]]:
    """The rows of each visible sheet that has any, by the sheet's name."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        visible = [sheet.name for sheet in workbook.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        sheets = {title: workbook.get_sheet_by_name(title).to_python(skip_empty_area=False) for title in visible}
        if _may_pad_with_zeros(data):
            _restore_zeros(data, sheets)
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine's Rust code is not an Exception
        raise InputError(
            f"{name}: the workbook cannot be opened. It is damaged, has a password, or is not a spreadsheet."
        ) from error
    return {
        title: [Row(number, tuple(map(_text, values))) for number, values in enumerate(rows, 1)]
        for title, rows in sheets.items()
        if rows
    }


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
        if not rows:
            continue
        for values, cells in zip(rows, workbook[title].iter_rows(1, len(rows), 1, len(rows[0])), strict=False):
            for at, cell in enumerate(cells):
                if type(cell.value) is int and _PADDED.fullmatch(cell.number_format):
                    values[at] = str(cell.value).zfill(len(cell.number_format))


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"  # as many digits as a spreadsheet shows
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value).strip()
