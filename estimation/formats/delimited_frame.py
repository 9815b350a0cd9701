"""A signal table's columns. Its start is sniffed like any table's, and pandas reads the bulk."""

import io
import re
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TextIO

import numpy as np
import pandas as pd

from estimation.errors import InputError
from estimation.formats.cells import MISSING, Header, is_missing, is_unit, parse_header, parse_number
from estimation.formats.table_layout import detect_decimal_mark, is_comment, is_value
from estimation.formats.table_text import SPACES, Row, decode, detect_encoding, detect_separator, split_rows
from estimation.formats.table_workbook import is_workbook, read_sheets
from estimation.formats.time_grid import Floats

_SNIFFED_BYTES = 1 << 16
_MAX_COLUMNS = 512


@dataclass(frozen=True, eq=False)
class Frame:
    name: str
    headers: tuple[Header, ...]
    cells: pd.DataFrame  # a column a header, by position; the index is the line in the file
    decimal_mark: str

    def numbers(self, at: int) -> Floats | None:
        """A column with NaN for what is missing, or None where it holds words. A stray word is refused."""
        column = self.cells[at]
        if column.dtype.kind in "fiu":
            values = column.to_numpy(dtype=np.float64)
            return np.where(np.isinf(values), np.nan, values)
        codes, texts = pd.factorize(column, use_na_sentinel=False)
        parsed = np.full(len(texts), np.nan)
        problems = {}
        for code, text in enumerate(texts):
            try:
                parsed[code] = text if isinstance(text, float) else parse_number(str(text).strip(), self.decimal_mark)
            except ValueError as error:
                problems[code] = str(error)
        is_word = np.isin(codes, list(problems))
        if is_word.sum() > np.isfinite(parsed[codes]).sum():
            return None
        if problems:
            first = int(is_word.argmax())
            raise self.error(column.index[first], at, problems[codes[first]])
        return parsed[codes]

    def error(self, line: int, at: int, cause: str) -> InputError:
        return InputError(f"{self.name}, line {line}, column {self.headers[at].label or at + 1}: {cause}")


def read_frame(path: Path) -> Frame:
    with path.open("rb") as file:
        start = file.read(_SNIFFED_BYTES)
    if is_workbook(start):
        rows = max(read_sheets(path.read_bytes(), path.name).values(), key=len, default=[])
        text = "".join("\t".join(" ".join(cell.split()) for cell in row.cells) + "\n" for row in rows)
        return _read(io.StringIO(text), text[:_SNIFFED_BYTES], path.name)
    encoding = detect_encoding(start)
    with path.open(encoding=encoding, errors="replace") as stream:
        return _read(stream, decode(start, encoding, path.name), path.name)


def _read(stream: TextIO, start: str, name: str) -> Frame:
    separator = detect_separator(start)
    if start.count('"') % 2:  # the sniffed part may end inside a quoted cell
        start = start[: start.rfind('"')]
    rows = [row for row in split_rows(start, separator, name) if any(row.cells)]
    first = _first_samples(rows, name)
    headers = _headers(rows[:first], rows[first], separator)
    if len(headers) > _MAX_COLUMNS:
        raise InputError(f"{name}: it has over {_MAX_COLUMNS} columns. Save it with a column for each channel.")
    decimal_mark = detect_decimal_mark(rows[first:], separator)
    above = rows[first].line - 1
    for _ in range(above):
        stream.readline()
    try:
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            cells = pd.read_csv(
                stream,
                sep=r"\s+" if separator == SPACES else separator,
                names=range(len(headers) + 1),  # one spare, to catch rows that are too long
                decimal="," if decimal_mark == "," != separator else ".",
                na_values=list(MISSING),
                skip_blank_lines=False,
                skipinitialspace=True,
            )
    except (pd.errors.ParserError, OverflowError) as error:
        if found := re.search(r"fields in line (\d+)", str(error)):
            raise _too_long(name, above + int(found[1])) from error
        raise InputError(f"{name}: the table cannot be read. Is a quotation mark left open?") from error
    if not isinstance(cells.index, pd.RangeIndex):
        raise _too_long(name, above + 1)
    cells.index += above + 1
    if cells[0].dtype.kind == "O":
        cells = cells.drop([line for line, cell in cells[0].items() if is_comment(Row(0, (str(cell),)))])
    if (spare := cells.pop(len(headers)).first_valid_index()) is not None:
        raise _too_long(name, spare)
    return Frame(name, headers, cells, decimal_mark)


def _first_samples(rows: list[Row], name: str) -> int:
    """The first row of values that is as wide as most, which a `Rate,250` line above the header is not."""
    candidates = [at for at, row in enumerate(rows) if not is_comment(row) and _holds_samples(row)]
    if not candidates:
        raise InputError(f"{name}: there are no samples in it. A recording needs a column of numbers for each channel.")
    words = sorted(_word_count(rows[at]) for at in candidates)[len(candidates) // 2]
    width = sorted(len(rows[at].cells) for at in candidates)[len(candidates) // 2]
    values = (at for at in candidates if _word_count(rows[at]) <= words and len(rows[at].cells) >= width)
    first = next(values, candidates[0])
    # Samples just above it that are missing, or carry a marker, still count.
    while first and not is_comment(row := rows[first - 1]) and len(row.cells) >= width:
        under_names = first > 1 and _word_count(rows[first - 2]) >= width and _holds_samples(row)
        if _word_count(row) and not is_value(row.cells[0]) and not under_names:
            break
        first -= 1
    return first


def _holds_samples(row: Row) -> bool:
    return any(map(is_value, row.cells))


def _word_count(row: Row) -> int:
    return sum(not is_value(cell) and not is_missing(cell) for cell in row.cells)


def _headers(above: list[Row], samples: Row, separator: str) -> tuple[Header, ...]:
    """The names in the row above the samples, or in the one above that where a row of units comes between."""
    width = len(samples.cells)
    filled = max(at for at, cell in enumerate(samples.cells, 1) if cell or at == 1)
    lines = [_labels(row, separator) for row in above[-2:]]
    if not lines or len(lines[-1]) < filled or (is_comment(above[-1]) and len(lines[-1]) != width):
        return (Header("", "", ""),) * width
    if len(lines) == 2 and len(lines[0]) == len(lines[1]) and _are_units(lines[1]):
        named = zip(map(parse_header, lines[0]), lines[1], strict=True)
        return tuple(each if is_missing(unit) else replace(each, unit=unit.strip("()[]")) for each, unit in named)
    return tuple(map(parse_header, lines[-1]))


def _are_units(cells: list[str]) -> bool:
    """`s, mV, counts` are units; `Time, V` are names, although a lead is spelt like the volt."""
    stated = [cell for cell in cells if not is_missing(cell)]
    return is_unit(cells[0]) or sum(map(is_unit, stated)) > len(stated) / 2


def _labels(row: Row, separator: str) -> list[str]:
    labels = [cell.strip("' ") for cell in row.cells]
    labels[0] = re.sub(r"^[#%/]+\s*((labels|columns)\s*:?=?\s*)?", "", labels[0], flags=re.I)
    return [label for label in labels if label] if separator == SPACES else labels


def _too_long(name: str, line: object) -> InputError:
    return InputError(f"{name}, line {line}: the row has more cells than the header. Look for a stray separator.")
