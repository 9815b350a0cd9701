"""From bytes to rows of cells: the encoding and the separator."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice
from typing import NamedTuple

from estimation import limits
from estimation.errors import InputError

SPACES = " "  # as a separator: any run of white space
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\s*$', re.I)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b]")
_SAMPLE_LINES = 200
_SHORT_LINE = min(limits.COLUMNS.most, limits.CELL_CHARACTERS.most) - 1  # can pass neither limit


class Row(NamedTuple):
    line: int  # where it starts in the file, from 1; in a workbook, the row's number
    cells: tuple[str, ...]


def detect_encoding(data: bytes) -> str:
    """The encoding of a text file, of which `data` may be only the start."""
    for mark, encoding in _MARKED_ENCODINGS:
        if data.startswith(mark):
            return encoding
    start = data[:4096]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data)
    except UnicodeDecodeError:
        return _code_page(data)
    return "utf-8"


def _code_page(data: bytes) -> str:
    # Detection is unreliable on a few accents among Latin letters, so it is used only on whole foreign words.
    if re.search(rb"[\x80-\xff]{4}", data):
        from charset_normalizer import from_bytes

        if best := from_bytes(data, cp_isolation=_OTHER_SCRIPTS).best():
            return best.encoding
    # Bytes that Western text lacks, or Polish letters where it would have ³, ¹, ¿ or Ÿ inside a word.
    return "cp1250" if re.search(rb"[\x81\x8d\x8f\x90\x9d]|[A-Za-z][\x9f\xb3\xb9\xbf][a-z]", data) else "cp1252"


def decode(data: bytes, encoding: str, name: str) -> str:
    text = data.decode(encoding, errors="replace").lstrip("\ufeff").rstrip("\x1a\x00")
    if _CONTROL.search(text) or text.startswith("%PDF"):
        raise InputError(f"{name}: this is not a text table or an Excel workbook. Save it as CSV or XLSX.")
    return text


def detect_separator(text: str) -> str:
    lines = [line for line in islice(io.StringIO(text, newline=None), _SAMPLE_LINES) if line.strip()]
    if lines and (declared := _SEP_LINE.match(lines[0])):
        return declared[1]
    lines = [re.sub(r'"[^"]*"', "x", line) for line in lines if not line.startswith("#")] or lines
    counts = {mark: [n for line in lines if (n := line.count(mark))] for mark in "\t;|,"}
    most = max(len(found) for found in counts.values())
    if most <= len(lines) / 10:
        spaced = sum(bool(re.search(r"\d +[-+.\d]", line)) for line in lines)
        return SPACES if spaced > len(lines) / 2 else ","
    if not re.search(r"[\d,;\t|]", lines[0]) and all(re.fullmatch(r"-?\d+(,\d+)?\s*", line) for line in lines[1:]):
        return ";"  # one named column with decimal commas
    usual = {mark: Counter(found).most_common(1)[0][0] for mark, found in counts.items() if len(found) >= most / 2}
    # Decimal commas come at most one a cell, so only many more commas than that outvote another mark.
    return next(mark for mark, count in usual.items() if usual.get(",", 0) <= 2 * count + 1)


def split_rows(text: str, separator: str, name: str) -> list[Row]:
    """Every row, empty ones too, with its cells trimmed."""
    limits.ROWS.require(max(text.count("\n"), text.count("\r")), name)
    limits.CELLS.require(text.count(separator) if separator != SPACES else 0, name)
    lines = io.StringIO(text, newline=None).readlines()
    if lines and _SEP_LINE.match(lines[0]):
        lines[0] = "\n"
    if separator == SPACES:
        return _split_at_spaces(lines, name)
    if separator in '"\r\n':
        raise InputError(f"{name}, line 1: {separator!r} cannot be a separator.")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows, start = [], 1
    try:
        for cells in reader:
            if reader.line_num > start and _swallows_rows(lines[start - 1 : reader.line_num], separator):
                raise InputError(f'{name}, line {start}: a quotation mark (") is opened and not closed.')
            if reader.line_num > start or len(lines[start - 1]) > _SHORT_LINE:
                _require_row(cells, f"{name}, line {start}")
            rows.append(Row(start, tuple(map(str.strip, cells))))
            start = reader.line_num + 1
    except csv.Error as error:
        raise limits.CELL_CHARACTERS.refusal(f"{name}, line {start}") from error
    return rows


def _split_at_spaces(lines: list[str], name: str) -> list[Row]:
    rows, count = [], 0
    for number, line in enumerate(lines, 1):
        cells = line.split(None, limits.COLUMNS.most)
        if len(line) > _SHORT_LINE:
            _require_row(cells, f"{name}, line {number}")
        limits.CELLS.require(count := count + len(cells), name)
        rows.append(Row(number, tuple(cells)))
    return rows


def _require_row(cells: list[str], place: str) -> None:
    limits.COLUMNS.require(len(cells), place)
    limits.CELL_CHARACTERS.require(max(map(len, cells), default=0), place)


def _swallows_rows(lines: list[str], separator: str) -> bool:
    """A cell may hold line breaks, but not whole rows of the table."""
    width = lines[0].count(separator)
    return "".join(lines).count('"') % 2 == 1 or (width > 1 and all(line.count(separator) == width for line in lines))
