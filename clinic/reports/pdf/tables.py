"""Tables made ready for print: bounded in length, with columns that always fit the page."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from validation.result import Exclusion, Requirement, Table
from validation.rounding import counted

MOST_ROWS = 100
MOST_CODES = 400
MOST_ROWS_KEPT_TOGETHER = 7
LONGEST_FIGURE = 26  # characters; a column with a longer cell holds prose
LONGEST_UNWRAPPED_TITLE = 8
LETTERS_ACROSS = 104
PADDING_LETTERS = 3
STATUS_LETTERS, LIMIT_LETTERS = 9, 21
ALL_IN_BUNDLE = "The evidence bundle has them all."


@dataclass(frozen=True, slots=True)
class Column:
    title: str
    percent: str
    prose: bool


@dataclass(frozen=True, slots=True)
class PrintedTable:
    title: str
    columns: tuple[Column, ...]
    rows: tuple[tuple[tuple[str, bool], ...], ...]  # each cell, and whether it is prose
    note: str
    together: bool


@dataclass(frozen=True, slots=True)
class RequirementTable:
    columns: tuple[Column, ...]
    topics: tuple[tuple[str, Sequence[Requirement]], ...]  # a lone topic has no heading


def by_topic(requirements: Sequence[Requirement]) -> dict[str, list[Requirement]]:
    topics = defaultdict(list)
    for each in requirements:
        topics[each.topic or ("Accuracy" if each.accuracy else "Sample")].append(each)
    return topics


def requirement_table(requirements: Sequence[Requirement]) -> RequirementTable | None:
    if not requirements:
        return None
    topics = by_topic(requirements)
    rows = [(each.name, each.required, each.observed) for each in requirements]
    # The few longest cells wrap, so that the many need not.
    usual = [max(sorted(map(len, column))[len(rows) * 4 // 5], LIMIT_LETTERS) for column in zip(*rows, strict=True)]
    titles = ("Requirement", "Required", "Observed", "Status")
    columns = _columns(titles, [*usual, STATUS_LETTERS], [True, True, True, False])
    return RequirementTable(columns, tuple((topic if len(topics) > 1 else "", each) for topic, each in topics.items()))


def printed_table(table: Table) -> PrintedTable:
    rows, note = table.rows[:MOST_ROWS], table.note
    if len(table.rows) > MOST_ROWS:
        note = f"These are the first {MOST_ROWS} of {len(table.rows):,} rows. {ALL_IN_BUNDLE} {note}"
    longest = [max((len(row[index]) for row in rows), default=0) for index in range(len(table.columns))]
    prose = [index == 0 or length > LONGEST_FIGURE for index, length in enumerate(longest)]
    return PrintedTable(
        table.title,
        _columns(table.columns, longest, prose),
        tuple(tuple(zip(row, prose, strict=True)) for row in rows),
        note,
        together=sum(1 + sum(map(len, row)) // LETTERS_ACROSS for row in rows) <= MOST_ROWS_KEPT_TOGETHER,
    )


def _columns(titles: Sequence[str], longest: Sequence[int], prose: Sequence[bool]) -> tuple[Column, ...]:
    widths = _widths(titles, longest, prose)
    return tuple(map(Column, titles, (f"{100 * width / sum(widths):.1f}" for width in widths), prose))


def _widths(titles: Sequence[str], longest: Sequence[int], prose: Sequence[bool]) -> list[float]:
    """In letters. Figures get room not to wrap, and prose shares what is left."""
    words = [len(title) if len(title) <= LONGEST_UNWRAPPED_TITLE else max(map(len, title.split())) for title in titles]
    wanted = [min(max(word + 1, length), 90) + PADDING_LETTERS for word, length in zip(words, longest, strict=True)]
    of_prose = sum(width for width, wraps in zip(wanted, prose, strict=True) if wraps)
    left = max(LETTERS_ACROSS - (sum(wanted) - of_prose), 16 * sum(prose))
    share = min(left / of_prose, 1)
    return [max(width * share, min(width, 16)) if wraps else width for width, wraps in zip(wanted, prose, strict=True)]


def excluded_subjects(exclusions: Sequence[Exclusion]) -> Table | None:
    """Every excluded subject's code beside its reason. Of thousands, each reason still shows some."""
    codes = defaultdict(list)
    for exclusion in exclusions:
        if exclusion.kind == "subject":
            codes[exclusion.reason].append(exclusion.subject)
    if not codes:
        return None
    total = sum(map(len, codes.values()))
    each = total if total <= MOST_CODES else MOST_CODES // min(len(codes), MOST_ROWS)
    rows = []
    for reason, subjects in sorted(codes.items(), key=lambda item: (-len(item[1]), item[0])):
        more = f" and {len(subjects) - each:,} more" if len(subjects) > each else ""
        rows.append((reason, ", ".join(sorted(subjects)[:each]) + more, f"{len(subjects):,}"))
    cut = any(len(subjects) > each for subjects in codes.values())
    note = f"Not all of the {counted(total, 'excluded subject')} are named here. {ALL_IN_BUNDLE}" if cut else ""
    return Table("excluded", "Excluded subjects", ("Reason", "Subject codes", "Number"), tuple(rows), note, "flow")
