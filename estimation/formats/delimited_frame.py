"""A signal table's columns. Its start is sniffed like any table's, and pandas reads the bulk."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TextIO, cast

import numpy as np
import pandas as pd

from estimation import limits
from estimation.errors import InputError
from estimation.formats.cells import MISSING, Header, is_missing, is_unit, parse_header, parse_number
from estimation.formats.delimited_comments import stated_list, stated_rate_hz
from estimation.formats.request import EXCERPT_SAMPLES
from estimation.formats.table_layout import detect_decimal_mark, is_comment, is_value
from estimation.formats.table_text import SPACES, Row, detect_separator, split_rows
from estimation.formats.time_grid import Floats

_BLOCK_CELLS = 1 << 21
_SETTING = re.compile(
    r"[#%/]+\s*(?!\s|labels|columns)[^:=(\[]*([(\[].*[)\]])?\s*[:=]", re.I
)  # a comment that names no columns


@dataclass(frozen=True, eq=False)
class Frame:
    """A block of a table's rows."""

    name: str
    headers: tuple[Header, ...]
    cells: pd.DataFrame  # a column a header, by position; the index is the line in the file
    decimal_mark: str
    rate_hz: float | None  # as stated above the samples
    row_word: str = "line"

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
        return InputError(f"{self.name}, {self.row_word} {line}, column {self.headers[at].label or at + 1}: {cause}")


class _BoundedLines(io.TextIOBase):
    """pandas would gather a line of any length."""

    def __init__(self, stream: TextIO, name: str) -> None:
        self._stream, self._name, self._unbroken = stream, name, 0

    def read(self, size: int | None = -1, /) -> str:
        text = self._stream.read(-1 if size is None else size)
        self._unbroken = 0 if "\n" in text else self._unbroken + len(text)
        limits.LINE_MB.require(self._unbroken / limits.MB, self._name)
        return text


def read_frames(stream: TextIO, start: str, name: str) -> Iterator[Frame]:
    separator = detect_separator(start)
    if start.count('"') % 2:  # the sniffed part may end inside a quoted cell
        start = start[: start.rfind('"')]
    rows = [row for row in split_rows(start, separator, name) if any(row.cells)]
    first = _first_samples(rows, name)
    headers = _headers(rows[:first], rows[first], separator)
    limits.CHANNELS.require(len(headers) - 1, name)  # one may be time
    decimal_mark = detect_decimal_mark(rows[first:], separator)
    above = rows[first].line - 1
    notes = [stream.readline().strip() for _ in range(above)]
    headers, rate_hz = _with_notes(headers, notes), stated_rate_hz(notes, name)
    try:
        for cells in pd.read_csv(
            cast("TextIO", _BoundedLines(stream, name)),
            sep=r"\s+" if separator == SPACES else separator,
            names=range(len(headers) + 1),  # one spare, to catch rows that are too long
            decimal="," if decimal_mark == "," != separator else ".",
            na_values=list(MISSING),
            skip_blank_lines=False,
            skipinitialspace=True,
            chunksize=min(EXCERPT_SAMPLES, _BLOCK_CELLS // len(headers)),
            low_memory=False,
        ):
            yield Frame(name, headers, _tidied(cells, above, name), decimal_mark, rate_hz)
    except (pd.errors.ParserError, OverflowError) as error:
        if found := re.search(r"fields in line (\d+)", str(error)):
            raise _too_long(name, above + int(found[1])) from error
        raise InputError(f"{name}: the table cannot be read. Is a quotation mark left open?") from error


def _tidied(cells: pd.DataFrame, above: int, name: str) -> pd.DataFrame:
    """Numbered by line, without comments and the spare column."""
    if not isinstance(cells.index, pd.RangeIndex):
        raise _too_long(name, above + 1)
    cells.index += above + 1
    if cells[0].dtype.kind == "O":
        marked = cells[0][cells[0].astype(str).str.startswith(("#", "//"), na=False)]
        if comments := [line for line, cell in marked.items() if is_comment(Row(0, (str(cell),)))]:
            cells = cells.drop(comments)
    if (spare := cells.pop(cells.columns[-1]).first_valid_index()) is not None:
        raise _too_long(name, spare)
    return cells


def _with_notes(headers: tuple[Header, ...], notes: list[str]) -> tuple[Header, ...]:
    """Comments may list the names and the units, in any order."""
    labels = stated_list(notes, "labels|columns|channels|signals", len(headers))
    has_names = any(header.label for header in headers) and not is_comment(Row(0, (notes[-1],)))
    if labels and not has_names and not any(map(is_value, labels)):
        headers = tuple(map(parse_header, labels))
    units = stated_list(notes, "units?", len(headers)) or [""] * len(headers)
    return tuple(replace(header, unit=header.unit or unit) for header, unit in zip(headers, units, strict=True))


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
    above = [row for row in above if not _SETTING.match(row.cells[0][:200])]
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
