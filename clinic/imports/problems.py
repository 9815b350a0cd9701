"""What is wrong with an imported file, by row and column."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from estimation.errors import InputError

_LISTED = 10
_LISTED_ROWS = 5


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


@dataclass(frozen=True, slots=True)
class Question:
    """What the file cannot settle. The chosen value goes into the mapping's answers under `key`."""

    key: str
    text: str
    choices: tuple[tuple[str, str], ...]  # value and label
    unanswered: Problem  # what to tell someone who cannot be asked


class Unusable(InputError):
    """The table cannot be read at all with its columns as they are."""

    def __init__(self, name: str, problem: Problem) -> None:
        super().__init__(f"{name}, {problem}")
        self.problem = problem


def listed_rows(rows: Iterable[int]) -> str:
    lines = sorted(set(rows))
    more = f" and {len(lines) - _LISTED_ROWS} more" if len(lines) > _LISTED_ROWS else ""
    return f"row{'s' if len(lines) > 1 else ''} {', '.join(map(str, lines[:_LISTED_ROWS]))}{more}"
