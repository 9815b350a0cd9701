"""What is wrong with an imported file, by row and column."""

from collections.abc import Sequence
from dataclasses import dataclass

from estimation.errors import InputError

_LISTED = 10


@dataclass(frozen=True, slots=True)
class Problem:
    row: int  # the line of a text file, or the row of a sheet
    column: str  # as the file heads it; empty where the whole row is meant
    message: str

    def __str__(self) -> str:
        return f"row {self.row}{f', column {self.column}' if self.column else ''}: {self.message}"


def refuse(name: str, problems: Sequence[Problem]) -> None:
    """Raise one error for the problems, if there are any."""
    if len(problems) == 1:
        raise InputError(f"{name}, {problems[0]}")
    if problems:
        lines = [f"{name} has {len(problems)} problems:", *(f"  {problem}" for problem in problems[:_LISTED])]
        if len(problems) > _LISTED:
            lines.append(f"  and {len(problems) - _LISTED} more.")
        raise InputError("\n".join(lines))
