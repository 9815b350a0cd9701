"""The subjects of a readings table, whose details may stand on any or all of their rows."""

from collections.abc import Sequence
from typing import Any

from clinic.imports.row_reader import RowReader
from estimation.formats.cells import key_of
from validation import plausibility
from validation.readings import Subject

_FEMALE = "f w female woman women girl weiblich frau femme feminin femmina femminile donna mujer femenino feminino"
_MALE = "m h male man men boy mannlich maennlich mann homme masculin maschio maschile uomo hombre masculino homem"
_UNSTATED = "u x d o other diverse divers nonbinary intersex undisclosed prefernottosay"
_SEXES = {
    **dict.fromkeys([*_FEMALE.split(), "vrouw", "mulher"], "F"),
    **dict.fromkeys(_MALE.split(), "M"),
    **dict.fromkeys(_UNSTATED.split(), ""),
}
_SUMMARY_LABELS = frozenset(("mean", "average", "median", "total", "sum", "stdev", "mittelwert", "moyenne", "media"))
_MUST_AGREE = {"sex": "sex", "age": "age", "group": "pregnancy group"}
_FIRST_IS_KEPT = {"arm_cm": "arm circumference", "cuff": "cuff", "height_cm": "height", "weight_kg": "weight"}
_GROUPS = {"": "", "normotens": "normotensive", "hypertens": "hypertensive", "preeclamp": "pre-eclamptic"}


def read_subjects(rows: Sequence[RowReader]) -> tuple[tuple[Subject, ...], list[str]]:
    """The subjects in the order in which they first appear, and notices."""
    sexes = _sex_spellings({row.text("sex") for row in rows})
    details: dict[str, dict[str, tuple[Any, int]]] = {}
    notices: dict[tuple[str, str], str] = {}
    for row in rows:
        if not (code := _code(row)):
            continue
        known = details.setdefault(code, {})
        for field, value in _details(row, sexes).items():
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
    subjects = (Subject(code, **{field: known[field][0] for field in known}) for code, known in details.items())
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


def _details(row: RowReader, sexes: dict[str, str | None]) -> dict[str, str | float | None]:
    if (sex := sexes[row.text("sex")]) is None:
        row.complain("sex", f"{row.text('sex')!r} is not a sex that can be read. Write F or M, or leave it empty.")
    if (group := _GROUPS.get(key_of(row.text("group"))[:9])) is None:
        row.complain("group", "Write normotensive, hypertensive or pre-eclamptic.")
    return {
        "group": group,
        "height_cm": row.number("height_cm", plausibility.HEIGHT),
        "weight_kg": row.number("weight_kg", plausibility.WEIGHT),
        "sex": sex,
        "age": row.number("age", plausibility.AGE),
        "arm_cm": row.number("arm_cm", plausibility.ARM),
        "cuff": row.text("cuff"),
    }


def _sex_spellings(written: set[str]) -> dict[str, str | None]:
    """What each spelling means. Numbers mean nothing, since studies code them both ways round."""
    keys = {key_of(text) for text in written}
    meanings = _SEXES | {"": ""}
    if {"h", "m"} <= keys and "f" not in keys:  # hombre and mujer
        meanings["m"] = "F"
    return {text: meanings.get(key_of(text)) for text in written}


def _shown(value: str | float) -> str:
    return value if isinstance(value, str) else f"{value:g}"
