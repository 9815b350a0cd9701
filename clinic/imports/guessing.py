"""A table's layout and its columns' fields, from its headers."""

import re
from collections import defaultdict
from typing import NamedTuple

from clinic.imports.columns import field_of
from clinic.imports.conditions import condition_field
from clinic.imports.layouts import LAYOUTS, MEASURED
from clinic.imports.measurements import STEP
from clinic.imports.vocabulary import MONITOR_NAMES, READING_NAMES
from estimation.formats.cells import is_missing, key_of
from estimation.formats.table import Table

_NUMBER = re.compile(r"(?<!\d)\d{1,3}(?!\d)")
_LONGEST_HEADER = 120
_PLAIN_WORDS = re.compile(r"[\s_.#-]*(\(\s*\)|\[\s*\])?[\s_.#-]*$")


class Guess(NamedTuple):
    field: str = ""
    number: int | None = None


def identity(header: str) -> str:
    return key_of(header) or header


def is_known(cell: str) -> bool:
    if len(cell) > _LONGEST_HEADER or not any(map(str.isalpha, cell)):
        return False
    return bool(_reading_field(cell).field or field_of(cell, MONITOR_NAMES))


def guess_layout(table: Table) -> str:
    guesses = [_reading_field(cell) for cell in table.header.cells]
    if measured := [guess for guess in guesses if guess.field in MEASURED]:
        if any(guess.number is not None for guess in measured):
            return "wide"
        return "sequence" if _is_sequence(table, guesses) else "pairs"
    plain = {field_of(cell, MONITOR_NAMES) for cell in table.header.cells}
    if plain & {"sbp", "bp"} and plain & {"date", "time"}:
        return "monitor"
    if len(numbered_groups(table)) > 1:
        return "wide"
    details = {guess.field for guess in guesses} & LAYOUTS["subjects"].fields.keys() - {"subject"}
    return "subjects" if details else "pairs"


def guess_fields(table: Table, layout: str) -> list[Guess]:
    cells, allowed = table.header.cells, LAYOUTS[layout].fields
    if layout == "monitor":
        guesses = [Guess(field_of(cell, MONITOR_NAMES)) for cell in cells]
    else:
        guesses = [_reading_field(cell) for cell in cells]
    fields = [guess.field for guess in guesses]
    if "id" in fields and "subject" not in fields:
        at = fields.index("id")
        # In a monitor's export, an ID that never repeats numbers the readings.
        if layout != "monitor" or len({row.cells[at] for row in table.rows}) < len(table.rows):
            guesses[at] = Guess("subject")
    for at, cell in enumerate(cells):
        if key_of(cell) == "dia" and fields.count("dbp") > 1:  # Spanish and Portuguese for "day"
            guesses[at] = Guess("" if "date" in fields else "date")
        elif fields[at] == "consented_on" and all(
            len(row.cells[at]) < 5 or row.cells[at].isalpha() for row in table.rows
        ):
            guesses[at] = Guess() if any(row.cells[at] for row in table.rows) else guesses[at]  # a yes, not a date
    numbered = LAYOUTS[layout].numbered
    guesses = [each if each.field in (allowed if each.number is None else numbered) else Guess() for each in guesses]
    for group in numbered_groups(table).values() if numbered else ():
        for at, number in group.items():
            guesses[at] = Guess("", number)
    return guesses


def numbered_groups(table: Table) -> dict[str, dict[int, int]]:
    """Unknown columns that differ only by a number, as J1, J2 and J3: each one's number by its index, for each stem."""
    groups: dict[str, dict[int, int]] = defaultdict(dict)
    for at, cell in enumerate(table.header.cells):
        if "___" not in cell and not _reading_field(cell).field and (splits := _without_number(cell)):
            stem, number = splits[0]
            if stem := _PLAIN_WORDS.sub("", " ".join(stem.split())):
                groups[stem][at] = number
    return {stem: group for stem, group in groups.items() if len(group) > 1}


def _reading_field(cell: str) -> Guess:
    if len(cell) > _LONGEST_HEADER:
        return Guess()
    if field := condition_field(cell):
        return Guess(field)
    if "___" in cell or "(choice=" in cell:  # one box of a REDCap field holds 0 or 1, not the field's value
        return Guess()
    for stem, number in _without_number(cell):
        # The 1 of `obs1_sbp` is the observer's, and leaves a stem that means nothing.
        if (field := field_of(stem, READING_NAMES)) in LAYOUTS["wide"].numbered:
            return Guess(field, number)
    return Guess(field_of(cell, READING_NAMES))


def _without_number(cell: str) -> list[tuple[str, int]]:
    """The header less each of its numbers in turn, the last first."""
    numbers = list(_NUMBER.finditer(cell[:_LONGEST_HEADER]))
    return [
        (f"{cell[: found.start()]} {cell[found.end() :]}".strip(" _.#-"), int(found[0])) for found in reversed(numbers)
    ]


def _is_sequence(table: Table, guesses: list[Guess]) -> bool:
    """A pairs table may also number its comparisons in a column called "step"."""
    fields = [guess.field for guess in guesses]
    if "step" not in fields:
        return False
    step = fields.index("step")
    sides = {at: field.startswith("device") for at, field in enumerate(fields) if field in MEASURED}
    paired = (len({side for at, side in sides.items() if not is_missing(row.cells[at])}) == 2 for row in table.rows)
    return not table.rows or (not all(paired) and any(STEP.fullmatch(row.cells[step]) for row in table.rows))
