"""Where a table begins and ends among titles, comments, notes and other tables."""

import re
from collections.abc import Callable, Sequence
from itertools import zip_longest

from estimation.formats.cells import decimal_mark_of, is_missing, is_unit
from estimation.formats.table_text import Row

KnownHeader = Callable[[str], bool]

_VALUE = re.compile(r"['\[]?[-+−]?[.,]?\d[-+\d\s.,:/TZeE'\]]*")  # a number, a date, a time or 120/80
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]")
_SEARCHED_ROWS = 100
_ENOUGH_KNOWN = 3


def is_value(cell: str) -> bool:
    return _VALUE.fullmatch(cell) is not None


def known_count(rows: Sequence[Row], known: KnownHeader) -> int:
    """The most headers that the caller recognises in any one row near the top."""
    return max((sum(map(known, row.cells)) for row in rows[:_SEARCHED_ROWS]), default=0)


def find_header(rows: Sequence[Row], known: KnownHeader | None = None) -> int:
    """The index of the header among rows that are not all empty, or of the first data where there is no header."""
    top = [(index, row) for index, row in enumerate(rows) if any(row.cells)][:_SEARCHED_ROWS]
    if known and (most := known_count([row for _, row in top], known)) > 1:
        return next(index for index, row in top if sum(map(known, row.cells)) >= min(most, _ENOUGH_KNOWN))
    top = [(index, row) for index, row in top if not is_comment(row)] or top
    widths = [sum(map(bool, row.cells)) for _, row in top]
    usual = sorted(widths)[len(widths) // 2]
    for position, (index, row) in enumerate(top):
        if any(map(is_value, row.cells)):
            # A title or a "Patient: 12" line is narrower than the table, or is followed by the header.
            if widths[position] < usual:
                continue
            return index
        wider_follows = position + 1 < len(top) and widths[position + 1] > widths[position]
        if widths[position] > usual / 2 and not (wider_follows and _is_header(top[position + 1][1])):
            return index
    return top[0][0]


def is_units_row(row: Row) -> bool:
    """A row of units below the header. One unit alone could be a subject's initials or a cuff's size."""
    units = sum(map(is_unit, row.cells))
    return units > 1 and not any(any(map(str.isdigit, cell)) for cell in row.cells)


def with_units(header: Row, units: Row) -> Row:
    stated = zip_longest(header.cells, units.cells[: len(header.cells)], fillvalue="")
    return Row(header.line, tuple(f"{name} ({unit.strip('()[]')})" if name and unit else name for name, unit in stated))


def split_body(header: Row, rows: Sequence[Row]) -> tuple[list[Row], list[str]]:
    """The table's own rows among those below its header, and a notice of whatever else is there."""
    body: list[Row] = []
    notices = []
    width = sum(map(bool, header.cells))
    after_break = False
    for row in rows:
        filled = len(row.cells) - row.cells.count("")
        if not filled or row.cells == header.cells:
            after_break = True
        elif is_comment(row) and (filled == 1 or not any(map(is_value, row.cells))):
            continue
        elif after_break and filled == 1 and width > 2 and _is_note(row):
            notices.append(f"Row {row.line} is a note, not part of the table, and was left out.")
        elif after_break and body and _is_header(row) and _heads_values(row, body[-1]):
            notices.append(f"Another table begins at row {row.line}. It and everything below it were left out.")
            break
        else:
            after_break = False
            body.append(row)
    return body, notices


def detect_decimal_mark(rows: Sequence[Row], separator: str) -> str:
    """The table's decimal mark, or "" where its first rows show both or neither."""
    marks = {decimal_mark_of(cell) for row in rows[:500] for cell in row.cells} - {""}
    if not marks and separator == ",":
        return "."
    return marks.pop() if len(marks) == 1 else ""


def is_comment(row: Row) -> bool:
    first = row.cells[0] if row.cells else ""
    return first.startswith(("#", "//")) and not is_missing(first) and not _SPREADSHEET_ERROR.fullmatch(first)


def _is_note(row: Row) -> bool:
    text = "".join(row.cells)
    return not is_value(text) and (" " in text or text.isalpha())


def _is_header(row: Row) -> bool:
    words = [cell for cell in row.cells if not is_missing(cell)]
    return len(words) > 1 and len(set(words)) == len(words) and not any(map(is_value, words))


def _heads_values(row: Row, above: Row) -> bool:
    """Words stand where the table had values, or the row has another shape altogether."""
    return len(row.cells) != len(above.cells) or any(
        is_value(value) and not is_missing(word) for word, value in zip(row.cells, above.cells, strict=True)
    )
