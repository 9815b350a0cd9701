"""The tables that every protocol shows."""

from collections import Counter
from collections.abc import Callable, Sequence

from validation import bhs
from validation.pairing import Pairing
from validation.readings import Dataset
from validation.result import Accuracy, Table
from validation.rounding import printed

RECORD_NAMES = {"subject": "Subjects", "reading": "Device readings", "reference": "References"}


def shared_tables(measures: Sequence[Accuracy]) -> tuple[Table, ...]:
    graded = [each for each in measures if each.bhs_grade]
    return (_errors(graded), _grades(graded)) if graded else ()


def record_tables(dataset: Dataset, pairing: Pairing) -> tuple[Table, ...]:
    """What was recorded, what was scored, and why the rest was not."""
    enrolled = {each.code for each in dataset.subjects}
    enrolled |= {each.subject for each in dataset.readings} | {each.subject for each in dataset.references}
    counts = {
        "subject": (len(enrolled), len({pair.subject for pair in pairing.pairs})),
        "reading": (len(dataset.readings), len(pairing.pairs)),
        "reference": (len(dataset.references), len({each for pair in pairing.pairs for each in pair.reference_ids})),
    }
    rows = tuple(
        (RECORD_NAMES[kind], f"{recorded:,}", f"{scored:,}", f"{recorded - scored:,}")
        for kind, (recorded, scored) in counts.items()
    )
    flow = Table("records", "What was scored", ("Record", "Recorded", "Scored", "Not scored"), rows)
    reasons = Counter((each.kind, each.reason) for each in pairing.exclusions)
    if not reasons:
        return (flow,)
    order = sorted(reasons, key=lambda key: (list(RECORD_NAMES).index(key[0]), -reasons[key], key[1]))
    rows_left = tuple((reason, RECORD_NAMES[kind], f"{reasons[kind, reason]:,}") for kind, reason in order)
    return flow, Table("unscored", "Why records were not scored", ("Reason", "Record", "Number"), rows_left)


def _errors(measures: Sequence[Accuracy]) -> Table:
    cells: dict[str, Callable[[Accuracy], str]] = {
        "Subjects": lambda each: f"{each.subjects:,}",
        "Pairs": lambda each: f"{each.pairs:,}",
        "Mean error": lambda each: printed(each.mean),
        "Standard deviation": lambda each: printed(each.sd),
        "Mean absolute error": lambda each: printed(each.mad),
        "SD of subjects’ mean errors": lambda each: printed(each.subject_sd, 2),
        "95 % limits of agreement": lambda each: " to ".join(map(printed, each.limits_of_agreement or ())) or "–",
    }
    rows = tuple((name, *map(cell, measures)) for name, cell in cells.items())
    note = "Errors are device minus reference, in mmHg."
    if any(each.derived_pairs for each in measures):
        note += " Where MAP was not measured, it is derived as DBP plus a third of the pulse pressure."
    return Table("errors", "Error against the reference", ("Figure", *map(_heading, measures)), rows, note)


def _grades(measures: Sequence[Accuracy]) -> Table:
    rows = [
        (_heading(each), *(f"{printed(p)} %" for p in (each.within_5, each.within_10, each.within_15)), each.bhs_grade)
        for each in measures
    ]
    needs = "; ".join(f"{letter} needs {a}, {b} and {c} %" for letter, (a, b, c) in bhs.GRADE_PERCENTS.items())
    columns = ("Measure", *(f"Within {limit} mmHg" for limit in bhs.LIMITS_MMHG), "Grade")
    return Table("grades", "BHS grades", columns, tuple(rows), f"Grade {needs}. Anything worse is D.")


def _heading(accuracy: Accuracy) -> str:
    if not accuracy.derived_pairs:
        return accuracy.label
    return f"{accuracy.label} ({'derived' if accuracy.derived_pairs == accuracy.pairs else 'partly derived'})"
