"""A table's columns as the wizard lists them: singly, or numbered ones together."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import islice

from clinic.imports.mapping import Assignment, Mapping
from estimation.formats.table import Table

_LAST_NUMBER = re.compile(r"\d{1,3}(?=\D*$)")
_SAMPLES, _SAMPLED_ROWS = 4, 200


@dataclass(frozen=True)
class ColumnGroup:
    columns: dict[int, Assignment]  # by place in the table; in a group of several, each has its number
    samples: list[str]

    @property
    def index(self) -> int:
        return min(self.columns)

    @property
    def first(self) -> Assignment:
        return self.columns[self.index]

    @property
    def label(self) -> str:
        headers = [each.header or f"Column {at + 1}" for at, each in self.columns.items()]
        return ", ".join(headers) if len(headers) <= 4 else f"{headers[0]} … {headers[-1]}"


def column_groups(table: Table, mapping: Mapping, *, together: bool) -> list[ColumnGroup]:
    families: dict[object, dict[int, Assignment]] = defaultdict(dict)
    for at, column in enumerate(mapping.columns):
        found = _LAST_NUMBER.search(column.header)
        if together and found and (column.number is not None or not column.field):
            numbered = replace(column, number=int(found[0]) if column.number is None else column.number)
            families[_LAST_NUMBER.sub("#", column.header).casefold(), column.field][at] = numbered
        else:
            families[at][at] = column
    groups = (each if len(each) > 1 else {at: mapping.columns[at] for at in each} for each in families.values())
    return [ColumnGroup(columns, _samples(table, list(columns))) for columns in groups]


def _samples(table: Table, indices: list[int]) -> list[str]:
    cells = (row.cells[at] for row in table.rows[:_SAMPLED_ROWS] for at in indices)
    return list(islice(filter(None, dict.fromkeys(cells)), _SAMPLES))
