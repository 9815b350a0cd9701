"""Tables that lie on their side: a few very long rows, a channel in each."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, TextIO

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimation import limits
from estimation.errors import InputError
from estimation.formats.cells import Header, is_missing, parse_header, parse_number
from estimation.formats.delimited_comments import stated_list, stated_rate_hz
from estimation.formats.delimited_frame import Frame
from estimation.formats.table_layout import detect_decimal_mark, is_value
from estimation.formats.table_text import SPACES, Row, detect_separator

_MOST_ROWS = 32
_FEWEST_SAMPLES = 64
_PIECE_CHARACTERS = 1 << 20
_GLANCED_CHARACTERS = 2048


def read_rows(stream: TextIO, start: str, name: str) -> Frame | None:
    """The rows as a frame's columns, or None where the table is not of this kind."""
    longest = max(start.splitlines(), key=len, default="")[:_GLANCED_CHARACTERS]
    separator = detect_separator(longest)
    glanced = _split(longest, separator)
    if not _is_samples(glanced):
        return None
    decimal_mark = detect_decimal_mark([Row(1, tuple(glanced[:-1]))], separator)
    above: list[str] = []
    labels: list[str] = []
    columns: list[NDArray[np.float64]] = []
    for number, line in enumerate(iter(lambda: stream.readline(limits.LINE_MB.most * limits.MB + 1), ""), 1):
        limits.LINE_MB.require(len(line) / limits.MB, name)
        cells = _split(line[:_GLANCED_CHARACTERS].rstrip("\n"), separator)
        if not any(cells):
            continue
        if not columns and not _is_samples(cells):
            if len(list(filter(None, cells))) >= _FEWEST_SAMPLES:  # the names of many columns
                return None
            above.append(line[: limits.CELL_CHARACTERS.most].strip())
        elif len(columns) == _MOST_ROWS:
            return None
        elif _is_samples(cells) or is_value(cells[0]) or len(line) >= len(longest):
            labels.append("" if is_value(cells[0]) or is_missing(cells[0]) else cells[0])
            place = f"{name}, line {number}"
            limits.SAMPLES.require(line.count(separator) * (len(columns) + 1), place)
            columns.append(np.concatenate(list(_numbers(line, separator, decimal_mark, bool(labels[-1]), place))))
            if len(columns[-1]) != len(columns[0]):
                raise InputError(
                    f"{place}: the row has {len(columns[-1])} samples and the first has {len(columns[0])}. "
                    "Channels in rows must be equally long."
                )
    if not any(labels):
        labels = stated_list(above, "labels|channels|signals|rows", len(labels)) or labels
    return frame_of(name, list(map(parse_header, labels)), columns, stated_rate_hz(above, name)) if columns else None


def frame_of(name: str, headers: Sequence[Header], columns: Sequence[NDArray[Any]], rate_hz: float | None) -> Frame:
    cells = pd.DataFrame(dict(enumerate(columns)), index=range(1, len(columns[0]) + 1), copy=False)
    return Frame(name, tuple(headers), cells, ".", rate_hz, row_word="sample")


def _split(text: str, separator: str) -> list[str]:
    return [cell.strip('" ') for cell in text.split(None if separator == SPACES else separator)]


def _is_samples(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return len(filled) >= _FEWEST_SAMPLES and sum(is_value(c) or is_missing(c) for c in filled) > 0.9 * len(filled)


def _numbers(line: str, separator: str, mark: str, labelled: bool, place: str) -> Iterator[NDArray[np.float64]]:
    """In pieces, since a row may hold millions of cells."""
    boundary = re.compile(r"\s" if separator == SPACES else re.escape(separator))
    start, done, end = 0, 0, len(line.rstrip("\n\x1a"))
    while start <= end:
        stop = found.start() if (found := boundary.search(line, start + _PIECE_CHARACTERS, end)) else end
        cells = line[start:stop].split(None if separator == SPACES else separator)[labelled and not start :]
        try:
            values = np.array([cell or "nan" for cell in cells], dtype=np.float64)
        except ValueError:
            values = np.empty(len(cells))
            for at, cell in enumerate(cells):
                try:
                    values[at] = parse_number(cell.strip('" '), mark)
                except ValueError as error:
                    raise InputError(f"{place}, sample {done + at + 1}: {error}") from error
        yield values
        start, done = stop + 1, done + len(cells)
