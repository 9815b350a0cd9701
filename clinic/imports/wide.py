"""A wide table, whose rows each hold several numbered readings."""

from collections import defaultdict
from dataclasses import replace

from clinic.imports.columns import Column, missing_columns, place_columns
from clinic.imports.comparisons import wanted_columns
from clinic.imports.guessing import numbered_groups
from clinic.imports.layouts import LAYOUTS, MEASURED
from clinic.imports.mapping import Mapping
from clinic.imports.measurements import has_device_values, has_reference
from clinic.imports.problems import Problem, Question, listed_rows
from clinic.imports.row_reader import RowReader
from estimation.formats.table import Table

_UNUSED = "unused"
_CHOICES = (*MEASURED.items(), (_UNUSED, "Do not import"))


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
            if referenced and attempted and not _lacks_an_observer(reader):
                complete.append(reader)
            elif referenced or attempted:
                halves.append(row.line)
    count = "1 incomplete pair was" if len(halves) == 1 else f"{len(halves):,} incomplete pairs were"
    notice = f"{count} left out, for want of the reference or the device's reading: {listed_rows(halves)}."
    return complete, [notice] if halves else []


def _lacks_an_observer(row: RowReader) -> bool:
    heard = [bool(row.text(f"obs{who}_sbp") or row.text(f"obs{who}_bp")) for who in (1, 2)]
    return heard[0] != heard[1]
