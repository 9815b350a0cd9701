"""What each column of a table holds: guessed from its header, corrected by the user, and saved as JSON."""

from collections import defaultdict
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from clinic.imports import guessing
from clinic.imports.layouts import LAYOUTS, Layout
from estimation.errors import InputError
from estimation.formats.table import Table, read_table

__all__ = ["LAYOUTS", "Assignment", "Layout", "Mapping", "guess_mapping", "open_table"]


@dataclass(frozen=True, slots=True)
class Assignment:
    header: str
    field: str = ""  # one of the layout's fields; empty where the column is not used
    number: int | None = None  # in a wide table, the reading that the column belongs to


@dataclass(frozen=True)
class Mapping:
    layout: str
    columns: tuple[Assignment, ...]
    answers: dict[str, str] = field(default_factory=dict)  # the value chosen for each question's key

    def answered(self, **answers: str) -> "Mapping":
        return replace(self, answers=self.answers | answers)

    def with_day_first(self, day_first: bool | None) -> "Mapping":
        return self if day_first is None else self.answered(day_first="yes" if day_first else "no")

    @property
    def day_first(self) -> bool | None:
        return {"yes": True, "no": False}.get(self.answers.get("day_first", ""))

    def fitted(self, table: Table) -> "Mapping":
        """With one assignment for each of the table's columns, in their order. Headers match whatever their case."""
        waiting = defaultdict(list)
        for column in reversed(self.columns):
            waiting[guessing.identity(column.header)].append(column)
        columns = (
            replace(found.pop(), header=cell) if (found := waiting[guessing.identity(cell)]) else Assignment(cell)
            for cell in table.header.cells
        )
        return replace(self, columns=tuple(columns))

    def absent_from(self, table: Table) -> list[str]:
        """The headers that the mapping uses and the table lacks."""
        present = set(map(guessing.identity, table.header.cells))
        return [each.header for each in self.columns if each.field and guessing.identity(each.header) not in present]

    def to_json(self) -> dict[str, Any]:
        return {"layout": self.layout, "columns": list(map(asdict, self.columns)), "answers": dict(self.answers)}

    @classmethod
    def from_json(cls, saved: Any, name: str = "The mapping") -> "Mapping":
        try:
            columns = tuple(Assignment(**each) for each in saved["columns"])
            mapping = cls(saved["layout"], columns, dict(saved.get("answers", {})))
            fields = LAYOUTS[mapping.layout].fields
            texts = [*mapping.answers.values(), *(text for each in columns for text in (each.header, each.field))]
            if not all(isinstance(text, str) for text in texts):
                raise TypeError
            if not all(each.number is None or (type(each.number) is int and each.number >= 0) for each in columns):
                raise TypeError
        except (KeyError, TypeError, ValueError):
            raise InputError(f"{name}: this is not a mapping of columns as the site saves it.") from None
        for each in columns:
            if each.field and each.field not in fields:
                raise InputError(
                    f"{name}: {each.field!r}, given to column {each.header}, is not a field of its layout."
                )
        return mapping


def open_table(data: bytes, name: str) -> Table:
    """The table in a text file or a workbook, whatever its layout."""
    return read_table(data, name, known=guessing.is_known)


def guess_mapping(table: Table, layout: str | None = None) -> Mapping:
    """An assignment for each column, in the table's order. What cannot be known is left empty or unanswered."""
    layout = layout or guessing.guess_layout(table)
    fields = guessing.guess_fields(table, layout)
    columns = tuple(Assignment(cell, *found) for cell, found in zip(table.header.cells, fields, strict=True))
    return Mapping(layout, columns)
