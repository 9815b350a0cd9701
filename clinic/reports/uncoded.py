"""A result's words without subjects' codes, for the pages of those who may not see patients."""

import re
from collections.abc import Iterable
from dataclasses import replace

from validation import Result

# A protocol names subjects in one way: "2 subjects (007, 012)".
_NAMING = re.compile(r"\d\ssubjects? \(")


def without_codes(result: Result, enrolled: Iterable[str]) -> Result:
    codes = {*enrolled, *(each.subject for each in result.pairs), *(each.subject for each in result.exclusions)}

    def clean(text: str) -> str:
        if not _NAMING.search(text):
            return text
        code = "|".join(re.escape(each) for each in codes if each in text)
        return re.sub(rf"(subjects?) \((?:{code})(?:, (?:{code}))*\)", r"\1", text)

    def clean_all(texts: Iterable[str]) -> tuple[str, ...]:
        return tuple(map(clean, texts))

    return replace(
        result,
        headline=clean(result.headline),
        obstacles=clean_all(result.obstacles),
        notes=clean_all(result.notes),
        deviations=clean_all(result.deviations),
        requirements=tuple(
            replace(each, observed=clean(each.observed), note=clean(each.note)) for each in result.requirements
        ),
        tables=tuple(
            replace(each, rows=tuple(map(clean_all, each.rows)), note=clean(each.note)) for each in result.tables
        ),
    )
