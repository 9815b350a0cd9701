"""The subjects of a readings table, whose details may stand on any or all of their rows."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, date
from typing import Any

from clinic.imports import conditions, dates
from clinic.imports.imported import ImportedSubject
from clinic.imports.row_reader import RowReader
from clinic.imports.sexes import Sexes
from estimation.formats.cells import key_of
from validation import plausibility

_NUMBERS = {
    "height_cm": plausibility.HEIGHT,
    "weight_kg": plausibility.WEIGHT,
    "age": plausibility.AGE,
    "arm_cm": plausibility.ARM,
    "path_length_cm": plausibility.Limits("Path length", 5, 250, "cm"),
}
_SUMMARY_LABELS = frozenset(("mean", "average", "median", "total", "sum", "stdev", "mittelwert", "moyenne", "media"))
_MUST_AGREE = {"sex": "sex", "age": "age", "group": "pregnancy group"}
_FIRST_IS_KEPT = {
    "arm_cm": "arm circumference",
    "cuff": "cuff",
    "height_cm": "height",
    "weight_kg": "weight",
    "path_length_cm": "path length",
    "consented_on": "consent date",
}
_GROUPS = {"": "", "normotens": "normotensive", "hypertens": "hypertensive", "preeclamp": "pre-eclamptic"}


def read_subjects(
    rows: Sequence[RowReader], sexes: Sexes, day_first: bool
) -> tuple[tuple[ImportedSubject, ...], list[str]]:
    """The subjects in the order in which they first appear, and notices."""
    fields = [field for field in (*_MUST_AGREE, *_FIRST_IS_KEPT) if rows[0].has(field)]
    condition_fields = [field for field in ("conditions", *conditions.CONDITION_FIELDS) if rows[0].has(field)]
    details: dict[str, dict[str, tuple[Any, int]]] = {}
    diagnosed: dict[str, set[str]] = defaultdict(set)
    notices: dict[tuple[str, str], str] = {}
    for row in rows:
        if not (code := _code(row)):
            continue
        known = details.setdefault(code, {})
        for field in condition_fields:
            diagnosed[code].update(_conditions(row, field))
        for field in fields:
            value = _detail(row, field, sexes, day_first)
            if value is None or value == "":
                continue
            first, line = known.setdefault(field, (value, row.line))
            if value == first:
                continue
            label = (_MUST_AGREE | _FIRST_IS_KEPT)[field]
            conflict = (
                f"Subject {code} has {label} {_shown(first)} in row {line} but {_shown(value)} in row {row.line}."
            )
            if field in _MUST_AGREE:
                row.complain(field, conflict)
            else:
                notices.setdefault((code, field), f"{conflict} The first was kept.")
    subjects = (
        ImportedSubject(code, conditions=tuple(sorted(diagnosed[code])), **{field: known[field][0] for field in known})
        for code, known in details.items()
    )
    return tuple(subjects), list(notices.values())


def _code(row: RowReader) -> str:
    code = row.cell("subject")
    # Initials such as NA or ND are a code, though elsewhere they spell a missing value.
    if not (row.text("subject") or (len(code) == 2 and code.isalpha())):
        row.complain("subject", "The subject is missing.")
    elif code.lower().rstrip(":") in _SUMMARY_LABELS:
        row.complain("subject", f"{code!r} looks like a summary, not a subject. Remove the row.")
    else:
        return code
    return ""


def _detail(row: RowReader, field: str, sexes: Sexes, day_first: bool) -> str | float | date | None:
    if field in _NUMBERS:
        return row.number(field, _NUMBERS[field])
    if not (text := row.text(field)) or field == "cuff":
        return text
    if field == "sex":
        if sexes[text] is None:
            row.complain("sex", f"{text!r} is not a sex that can be read. Write F or M, or leave it empty.")
        return sexes[text]
    if field == "group":
        if (group := _GROUPS.get(key_of(text)[:9])) is None:
            row.complain("group", "Write normotensive, hypertensive or pre-eclamptic.")
        return group
    try:
        return dates.parse_time(text, zone=UTC, day_first=day_first).date()
    except ValueError:
        row.complain(field, f"{text!r} is not a date. Write it like 2026-02-03.")
        return None


def _conditions(row: RowReader, field: str) -> list[str]:
    text, name = row.text(field), field.removeprefix("condition_")
    try:
        if field == "conditions":
            return conditions.listed_conditions(text)
        return [name] if text and conditions.is_present(name, text) else []
    except ValueError as error:
        row.complain(field, str(error))
        return []


def _shown(value: str | float | date) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)
