"""A wide table, whose rows each hold several numbered readings."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from clinic.imports.columns import Column, missing_columns, place_columns
from clinic.imports.comparisons import Measurements, Times, wanted_columns
from clinic.imports.guessing import numbered_groups
from clinic.imports.layouts import LAYOUTS, MEASURED
from clinic.imports.mapping import Mapping
from clinic.imports.measurements import Moment, has_device_values, has_reference, read_device, read_reference
from clinic.imports.problems import Problem, Question, listed_rows
from clinic.imports.row_reader import RowReader
from estimation.formats.table import Table

_UNUSED = "unused"
_CHOICES = (*MEASURED.items(), (_UNUSED, "Do not import"))
_ARRANGEMENTS = (
    ("sequence", "In turn: reference 0, device 0, reference 1 and so on, of which 0 are the entry readings"),
    ("pairs", "In pairs: each device reading is compared with the reference of the same number"),
)


def name_groups(table: Table, mapping: Mapping) -> tuple[Mapping, list[Question]]:
    """The mapping with the groups that answers have named, and a question for each other one while any is needed."""
    columns, questions = list(mapping.columns), []
    given = {column.field for column in columns}
    for stem, group in numbered_groups(table).items():
        if any(columns[at].field for at in group):
            continue
        if (answer := mapping.answers.get(f"group:{stem}")) in MEASURED:
            for at, number in group.items():
                columns[at] = replace(columns[at], field=answer, number=number)
        elif answer != _UNUSED:
            headers = ", ".join(columns[at].header for at in group)
            message = f"Say what the columns {headers} hold: give a mapping, or head them like ref_sbp_1, device_sbp_1."
            problem = Problem(table.header.line, "", message)
            questions.append(Question(f"group:{stem}", f"What do the columns {headers} hold?", _CHOICES, problem))
    return replace(mapping, columns=tuple(columns)), questions if wanted_columns(given, ()) else []


def ask_arrangement(table: Table, mapping: Mapping) -> list[Question]:
    """Readings numbered from 0 are usually a sequence, whose entry readings must not be scored as a pair."""
    entry = next((each for each in mapping.columns if each.number == 0 and each.field in MEASURED), None)
    if entry is None or mapping.answers.get("arrangement") in dict(_ARRANGEMENTS):
        return []
    message = (
        "Readings numbered from 0 may be a sequence or pairs. Give a mapping that says which, or number pairs from 1."
    )
    problem = Problem(table.header.line, entry.header, message)
    return [Question("arrangement", "How were the numbered readings taken?", _ARRANGEMENTS, problem)]


def columns_by_number(table: Table, mapping: Mapping) -> dict[int, dict[str, Column]]:
    """For each reading's number, its own columns and those that the whole row shares."""
    fields: dict[int | None, list[tuple[int, str]]] = defaultdict(list)
    for at, column in enumerate(mapping.columns):
        if column.field:
            fields[column.number if column.field in LAYOUTS["wide"].numbered else None].append((at, column.field))
    shared = place_columns(table, fields.pop(None, []))
    numbers = sorted(number for number in fields if number is not None)
    if numbers and (loose := [column.header for field, column in shared.items() if field in MEASURED]):
        raise missing_columns(table, f"a reading's number for {', '.join(loose)}, or to leave that out")
    return {number: shared | place_columns(table, fields[number]) for number in numbers} or {1: shared}


def complete_pairs(table: Table, numbered: dict[int, dict[str, Column]]) -> tuple[list[RowReader], list[str]]:
    """A reader for each pair that has both its sides, and a notice of the rest."""
    complete, halves = [], []
    for row in table.rows:
        for number, columns in numbered.items():
            reader = RowReader(table, columns, row, number)
            referenced, attempted = has_reference(reader), has_device_values(reader)
            if referenced and attempted and not _is_half_heard(reader):
                complete.append(reader)
            elif referenced or attempted:
                halves.append(row.line)
    count = "1 incomplete pair was" if len(halves) == 1 else f"{len(halves):,} incomplete pairs were"
    notice = f"{count} left out, for want of the reference or the device's reading: {listed_rows(halves)}."
    return complete, [notice] if halves else []


def steps_taken(table: Table, numbered: dict[int, dict[str, Column]]) -> list[RowReader]:
    readers = (RowReader(table, columns, row, number) for row in table.rows for number, columns in numbered.items())
    return [reader for reader in readers if has_reference(reader) or has_device_values(reader)]


def read_in_turn(rows: Sequence[RowReader], times: Times, observed: bool) -> Measurements:
    """Each number stands for a reference step and the device's step after it."""
    references, readings = [], []
    for position, row in enumerate(rows):
        if has_reference(row):
            reference = read_reference(row, Moment(times.get(row), f"R{row.reading_number}"), observed=observed)
            if not row.problems:
                references.append(replace(reference, position=2 * position + 1))
        if has_device_values(row):
            reading = read_device(row, Moment(times.get(row), f"T{row.reading_number}"))
            if not row.problems:
                readings.append(replace(reading, position=2 * position + 2))
    return references, readings


def _is_half_heard(row: RowReader) -> bool:
    """One observer has no SBP, or the reference has DBP alone."""
    stated, first, second = (row.has_any((f"{who}_sbp", f"{who}_bp")) for who in ("ref", "obs1", "obs2"))
    return first != second or not (stated or first or row.has_any(("ref_map", "ref_pwv")))
