"""Where two results, or a table's two copies, differ. Each difference is a place and a sentence."""

import json
import math
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

from clinic.spreadsheets import Cell, fitted, number_text

TOLERANCE = 1e-9  # the last digits of a sum depend on the processor
_NAMING_KEYS = ("name", "key", "measure", "reading_id")


def in_results(stated: Any, computed: Any, place: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(stated, dict) and isinstance(computed, dict):
        for key in dict.fromkeys([*computed, *stated]):
            yield from in_results(stated.get(key), computed.get(key), f"{place}.{key}" if place else key)
    elif isinstance(stated, list) and isinstance(computed, list):
        if len(stated) != len(computed):
            yield place, f"The bundle has {len(stated)} of these; the readings give {len(computed)}."
            return
        for index, (theirs, ours) in enumerate(zip(stated, computed, strict=True)):
            if theirs != ours:
                yield from in_results(theirs, ours, f"{place}[{_label(ours, index)}]")
    elif not _agree(stated, computed):
        yield place, f"The bundle says {_shown(stated)}; the readings give {_shown(computed)}."


def _label(item: Any, index: int) -> object:
    return next((item[key] for key in _NAMING_KEYS if key in item), index) if isinstance(item, dict) else index


def _agree(stated: Any, computed: Any) -> bool:
    if isinstance(stated, float) and isinstance(computed, float):
        return math.isclose(stated, computed, rel_tol=TOLERANCE, abs_tol=TOLERANCE)
    return bool(stated == computed)


def _shown(value: Any) -> str:
    if value is None or value == "":
        return "nothing"
    text = f"{value:.12g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 200 else f"{text[:200]}…"


def in_tables(csv: Sequence[Sequence[str]], workbook: Sequence[Sequence[Cell]]) -> Iterator[tuple[str, str]]:
    if len(csv) != len(workbook):
        yield "rows", f"The workbook has {len(workbook)}; the CSV file has {len(csv)}."
        return
    for number, (texts, cells) in enumerate(zip(csv, workbook, strict=True), start=1):
        for column, text, cell in zip_longest(csv[0], texts, cells):
            written = cell if isinstance(cell, str) else "" if cell is None else number_text(cell)
            if written != (text or "") and written != fitted(text or ""):
                place = f"row {number}, {column or 'beyond the last column'}"
                yield place, f"The workbook has {_shown(written)}; the CSV file has {_shown(text)}."
