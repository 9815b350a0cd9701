"""A cuff as people write it, in the site and on the command line: `Medium 22-32`, `Medium:22,5–32 cm`, `22-42`."""

import re
from collections.abc import Iterable

from estimation.errors import InputError
from validation.plausibility import ARM
from validation.readings import Cuff

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_CUFF = re.compile(rf"(?:(.*?)[\s:=,(]+)??{_NUMBER}\s*(?:-|–|to)\s*{_NUMBER}\s*(?:cm)?\)?", re.I)


def read_cuffs(entries: Iterable[str]) -> tuple[Cuff, ...]:
    cuffs: dict[str, Cuff] = {}
    for entry in filter(None, map(str.strip, entries)):
        cuff = _read_cuff(entry)
        if cuffs.setdefault(cuff.name.casefold(), cuff) is not cuff:
            raise InputError(f"Two cuffs are named {cuff.name!r}.")
    return tuple(cuffs.values())


def _read_cuff(entry: str) -> Cuff:
    match = _CUFF.fullmatch(entry) if len(entry) <= 80 else None
    if match is None:
        raise InputError(f"Cuff {entry[:80]!r}: give a short name and its arm range in cm, such as “Medium 22-32”.")
    low_cm, high_cm = (float(number.replace(",", ".")) for number in match.group(2, 3))
    if problem := ARM.problem(low_cm) or ARM.problem(high_cm):
        raise InputError(f"Cuff {entry!r}: {problem}")
    if low_cm >= high_cm:
        raise InputError(f"Cuff {entry!r}: the smaller circumference comes first.")
    return Cuff(match[1] or f"{low_cm:g}–{high_cm:g} cm", low_cm, high_cm)


def describe_cuffs(cuffs: Iterable[Cuff], separator: str = "; ") -> str:
    ranges = ((cuff.name, f"{cuff.low_cm:g}–{cuff.high_cm:g} cm") for cuff in cuffs)
    return separator.join(span if name == span else f"{name} {span}" for name, span in ranges)
