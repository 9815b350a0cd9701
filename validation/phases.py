"""The phases of a cuffless test: IEEE 1708's three, and ESH 2023's six tests, which share two of them."""

import re
from functools import lru_cache

PHASES: dict[str, str] = {
    "static": "Static",
    "change": "Induced change",
    "recalibration": "Before recalibration",
    "position": "Device position",
    "treatment": "Treatment",
    "awake": "Awake",
    "asleep": "Asleep",
    "exercise": "Exercise",
}
_SPELLINGS = {
    "static": ("rest", "resting", "at rest", "baseline", "seated rest"),
    "change": ("induced", "dynamic", "induced changes", "changes"),
    "recalibration": ("pre recalibration", "just before recalibration", "recalibration due", "recal"),
    "position": ("posture", "postural", "hydrostatic"),
    "treatment": ("medication", "drug", "on treatment"),
    "awake": ("wake", "waking", "day", "daytime"),
    "asleep": ("sleep", "sleeping", "night", "night time"),
    "exercise": ("exercising", "exertion"),
}
_FILLERS = frozenset(("test", "phase", "bp", "blood", "pressure"))


def _letters(text: str) -> str:
    return "".join(word for word in re.findall(r"[^\W_]+", text.casefold()) if word not in _FILLERS)


_KEYS = {_letters(text): key for key, label in PHASES.items() for text in (key, label, *_SPELLINGS[key])}


@lru_cache(maxsize=256)
def phase_key(text: str) -> str:
    """The key of the phase that the whole text names, or "": "after exercise" is not "exercise"."""
    return _KEYS.get(_letters(text), "")
