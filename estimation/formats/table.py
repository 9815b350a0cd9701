"""The one reader from a file's bytes to a table of text cells."""

from dataclasses import dataclass

from estimation import limits
from estimation.errors import InputError
from estimation.formats.table_layout import (
    KnownHeader,
    detect_decimal_mark,
    find_header,
    is_units_row,
    known_count,
    split_body,
    with_units,
)
from estimation.formats.table_text import Row, decode, detect_encoding, detect_separator, split_rows
from estimation.formats.table_workbook import is_workbook, read_sheets

__all__ = ["Row", "Table", "read_table"]


@dataclass(frozen=True)
class Table:
    """Cells are trimmed text, so a code keeps its leading zeros. No row is shorter than the header."""

    name: str
    header: Row
    rows: tuple[Row, ...]
    decimal_mark: str  # for cells.parse_number
    notices: tuple[str, ...]

    def overflow_problem(self, row: Row) -> str:
        """Cells beyond the header mean that the row's values may stand in the wrong columns."""
        width = len(self.header.cells)
        if not any(row.cells[width:]):
            return ""
        return f"The row has {len(row.cells)} cells but the header has {width}. Look for a stray separator."


def read_table(data: bytes, name: str, *, known: KnownHeader | None = None) -> Table:
    """Read delimited text or a workbook, whatever `name` ends in.

    `known` says whether a cell is a header that the caller wants. It helps to find the header row and the sheet.
    """
    limits.TABLE_MB.require(len(data) / limits.MB, name)
    notices: list[str] = []
    encoding = "utf-8"
    if is_workbook(data):
        rows, notices = _choose_sheet(read_sheets(data, name), known)
        separator = ""
    else:
        encoding = detect_encoding(data)
        text = decode(data, encoding, name)
        separator = detect_separator(text)
        rows = split_rows(text, separator, name)
    if not any(any(row.cells) for row in rows):
        raise InputError(f"{name}: the file is empty.")
    at = find_header(rows, known)
    header = rows[at]
    body, left_out = split_body(header, rows[at + 1 :])
    if body and is_units_row(body[0]):
        header = with_units(header, body.pop(0))
    if not encoding.startswith("utf") and not all("".join(row.cells).isascii() for row in body):
        notices.append(
            f"The file does not state its encoding and was read as {encoding}. If letters look wrong, save it as UTF-8."
        )
    width = len(header.cells)
    limits.require_grid(len(body), width, name)
    padded = (row if len(row.cells) >= width else Row(row.line, (row.cells + ("",) * width)[:width]) for row in body)
    return Table(name, header, tuple(padded), detect_decimal_mark(body, separator), (*notices, *left_out))


def _choose_sheet(sheets: dict[str, list[Row]], known: KnownHeader | None) -> tuple[list[Row], list[str]]:
    if not sheets:
        return [], []
    chosen = max(sheets, key=lambda title: known_count(sheets[title], known) if known else 0)
    others = ", ".join(repr(title) for title in sheets if title != chosen)
    return sheets[chosen], [f"Only the sheet {chosen!r} was read, not {others}."] if others else []
