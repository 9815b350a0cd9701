"""Read a table of comparisons into what a validation is computed from. No database is involved."""

from dataclasses import dataclass
from datetime import UTC, tzinfo

from clinic.imports.dates import DateOrderNeeded
from clinic.imports.guessing import guess_layout
from clinic.imports.mapping import Mapping, guess_mapping, open_table
from clinic.imports.problems import Problem, refuse
from clinic.imports.reading import read_unattended
from estimation.errors import InputError
from validation.readings import Dataset

__all__ = ["DateOrderNeeded", "Problem", "ReadingsFile", "read_readings"]

_COMPARISONS = ("pairs", "sequence", "wide")


@dataclass(frozen=True)
class ReadingsFile:
    """`dataset` leaves out each row that has a problem, so grade or store it only when there are none."""

    layout: str
    dataset: Dataset
    problems: tuple[Problem, ...]
    notices: tuple[str, ...]
    name: str = ""

    def require_clean(self) -> None:
        refuse(self.name, self.problems)


def read_readings(
    data: bytes, name: str, *, zone: tzinfo = UTC, day_first: bool | None = None, mapping: Mapping | None = None
) -> ReadingsFile:
    """Read every row and collect every problem. Times without an offset are taken in `zone`; all come out in UTC."""
    table = open_table(data, name)
    if mapping is None:
        layout = guess_layout(table)
        mapping = guess_mapping(table, layout if layout in _COMPARISONS else "pairs")
    elif mapping.layout not in _COMPARISONS:
        raise InputError(f"{name}: the mapping's layout, {mapping.layout}, does not compare a device with a reference.")
    imported = read_unattended(table, mapping.with_day_first(day_first), zone=zone)
    return ReadingsFile(imported.layout, imported.dataset, imported.problems, imported.notices, name)
