"""What file names say: which files belong together, whose recording it is, and when it was made."""

import re
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import PurePath

_DAY = re.compile(r"(?<!\d)((?:19|20)\d\d)([-_.]?)(\d\d)\2(\d\d)(?:[T_ -]\d\d[-_.:]?\d\d(?:[-_.:]?\d\d)?)?(?!\d)")
_SUBJECT_WORDS = r"(?:subject|subj|sub|patient|pt|id|s|p)?"


def group_files(names: Iterable[str], headers: Mapping[str, str]) -> list[list[str]]:
    """One list for each recording, its main file first. `headers` has the text of each WFDB header."""
    present = sorted(names)
    named = {header: _named_by(header, text, present) for header, text in headers.items()}
    parts = {part for parts in named.values() for part in parts}
    return [
        list(dict.fromkeys([name, *(each for part in named.get(name, ()) for each in (part, *named.get(part, ())))]))
        for name in present
        if name not in parts
    ]


def _named_by(header: str, text: str, present: list[str]) -> list[str]:
    lines = [line.split()[0] for line in text.splitlines() if line.strip() and not line.lstrip().startswith("#")]
    listed = {name for word in lines[1:] for name in (word, f"{word}.hea")} | {f"{PurePath(header).stem}.atr"}
    return [name for name in present if name in listed and name != header]


def guess_subject(name: str, codes: Iterable[str]) -> str:
    """The code that stands as a word of its own in the name. Where two could be meant, none is guessed."""
    stem = _DAY.sub(" ", PurePath(name).stem).casefold()
    found = [
        code
        for code in codes
        if code.casefold() in stem
        and re.search(rf"(?<![^\W_]){_SUBJECT_WORDS}{re.escape(code.casefold())}(?![^\W_])", stem)
    ]
    whole = [code for code in found if not any(code != other and code in re.split(r"[\W_]", other) for other in found)]
    return whole[0] if len(whole) == 1 else ""


def guess_day(name: str) -> date | None:
    """Only a date that begins with its year, since no other order is certain."""
    if match := _DAY.search(name):
        try:
            return date(*map(int, match.group(1, 3, 4)))
        except ValueError:
            pass
    return None
