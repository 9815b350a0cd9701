"""Tables as CSV and XLSX in which users' text stays text, and from which it can be read back exactly."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from html import escape
from io import BytesIO, StringIO
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from estimation.errors import InputError

Cell = str | float | None

GUARD = "'"
CELL_CHARACTERS = 32_767  # the most that a spreadsheet's cell holds
SHEET_ROWS = 1_048_576
# A guard that the text began with is guarded too, so that removing one always gives the text back.
_NEEDS_GUARD = re.compile(r"['\t\r\n]|\s*[=+\-@＝＋－＠]")
# What XML cannot hold or would normalise, and an underscore that would be read as the start of an escape.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


@dataclass(frozen=True, slots=True)
class Sheet:
    name: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]


def number_text(value: float) -> str:
    """The shortest digits that give the same number back."""
    return repr(float(value) + 0.0).removesuffix(".0")


def write_csv(sheet: Sheet) -> bytes:
    """UTF-8 with the mark that spreadsheets need. Text that begins like a formula gets an apostrophe before it."""
    text = StringIO()
    csv.writer(text).writerows(map(_csv_cell, row) for row in (sheet.columns, *sheet.rows))
    return text.getvalue().encode("utf-8-sig")


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return GUARD + cell if _NEEDS_GUARD.match(cell) else cell
    return "" if cell is None else number_text(cell)


def read_csv(data: bytes, name: str) -> list[list[str]]:
    """The rows of a file from `write_csv`, the header first, with the text as it was given."""
    csv.field_size_limit(max(csv.field_size_limit(), len(data)))
    try:
        rows = csv.reader(StringIO(data.decode("utf-8-sig"), newline=""), strict=True)
        return [[cell.removeprefix(GUARD) for cell in row] for row in rows]
    except UnicodeDecodeError:
        raise InputError(f"{name}: is not UTF-8 text.") from None
    except csv.Error as error:
        raise InputError(f"{name}, line {rows.line_num}: is not valid CSV: {error}.") from None


def fitted(text: str) -> str:
    """As much of the text as a workbook's cell holds."""
    text = text[:CELL_CHARACTERS]
    while (excess := len(_escaped(text)) - CELL_CHARACTERS) > 0:
        text = text[: -max(1, excess // len("_x0000_"))]
    return text


def _escaped(text: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def write_xlsx(sheets: Iterable[Sheet]) -> bytes:
    """Text is stored as text, never as a formula or a number, and numbers keep every digit.

    openpyxl lays out the workbook. The rows are written here, because it is slow at them and drops the 17th digit.
    """
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter

    workbook, parts = Workbook(), {}
    workbook.remove(workbook.worksheets[0])
    for number, sheet in enumerate(sheets, 1):
        if len(sheet.rows) >= SHEET_ROWS:
            raise InputError(f"The {sheet.name} table has {len(sheet.rows):,} rows, more than a workbook holds.")
        page = workbook.create_sheet(sheet.name)
        page.freeze_panes = "A2"
        letters = [get_column_letter(index + 1) for index in range(len(sheet.columns))]
        for index, column in enumerate(sheet.columns):
            widest = max((len(_csv_cell(row[index])) for row in sheet.rows[:100]), default=0)
            page.column_dimensions[letters[index]].width = min(40, max(len(column), widest) + 3)
        page["A1"].number_format = "@"  # so that text stays text when someone edits its cell
        parts[f"xl/worksheets/sheet{number}.xml"] = _rows_xml(sheet, letters, page["A1"].style_id)
    layout, file = BytesIO(), BytesIO()
    workbook.save(layout)
    with ZipFile(layout) as empty, ZipFile(file, "w", ZIP_DEFLATED) as filled:
        for name in empty.namelist():
            with filled.open(name, "w") as part:
                for piece in _with_rows(empty.read(name), parts[name]) if name in parts else [empty.read(name)]:
                    part.write(piece)
    return file.getvalue()


def _with_rows(page: bytes, rows: Iterable[bytes]) -> Iterator[bytes]:
    before, after = re.split(rb"<sheetData>.*</sheetData>", re.sub(rb"<dimension [^>]*>", b"", page))
    yield before + b"<sheetData>"
    yield from rows
    yield b"</sheetData>" + after


def _rows_xml(sheet: Sheet, letters: Sequence[str], text_style: int) -> Iterator[bytes]:
    @lru_cache(maxsize=4096)
    def content(cell: str | float) -> str:
        if not isinstance(cell, str):
            return f"><v>{number_text(cell)}</v>"
        text = escape(_escaped(fitted(cell)), quote=False)
        return f' s="{text_style}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is>'

    for number, row in enumerate((sheet.columns, *sheet.rows), 1):
        cells = "".join(
            f'<c r="{letter}{number}"{content(cell)}</c>'
            for letter, cell in zip(letters, row, strict=True)
            if cell is not None and cell != ""
        )
        yield f'<row r="{number}">{cells}</row>'.encode()


def read_xlsx(data: bytes, name: str) -> dict[str, list[list[Cell]]]:
    """The rows of each sheet of a file from `write_xlsx`, the header first. A formula is read as its text."""
    from openpyxl import load_workbook

    try:
        workbook = load_workbook(BytesIO(data), read_only=True)
        for page in workbook:
            page.reset_dimensions()  # the size that a sheet declares may hide rows
        return {page.title: [list(map(_read_cell, row)) for row in page.values] for page in workbook}
    except Exception:  # a damaged workbook raises whatever its zip or XML reader does
        raise InputError(f"{name}: is not a readable XLSX workbook.") from None


def _read_cell(value: Any) -> Cell:
    if value is None or type(value) in (int, float):
        return value
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), str(value))
