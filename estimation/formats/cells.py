"""Numbers, missing values and headers, as people type them in a table's cells."""

import math
import re
import unicodedata
from dataclasses import dataclass

MISSING = frozenset(
    ("", "-", "--", "---", "–", "—", ".", "?", "na", "n/a", "n.a.", "#n/a", "#na", "#nv", "<na>", "nan", "null")
) | frozenset(("none", "nil", "missing", "unknown", "nd", "n/d", "n.d.", "k.a.", "\\n", "not recorded", "not measured"))

_SIGNS = str.maketrans("−－．，", "--.,")
_BRACKETS = str.maketrans("（）［］", "()[]")
_DECIMAL = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([ '’.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_UNIT = re.compile(
    r"[(\[]?([mµμun]?[vs]|m?sec|seconds|min|mm ?hg|kpa|[cm]m|c?m/s|years|nu|a\.?u\.?|(hh:)?mm:ss.*)[)\]]?", re.I
)
_LONGEST_WITH_UNIT = 500  # the two patterns below take quadratic time
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\s*", re.DOTALL)
_TRAILING_UNIT = re.compile(r"(.+?)[\s_,/-]+(?:in[\s_])?(mm[ _]?hg|kpa|[mc]?m[/_]s|[mc]m|[mµun]?s|m?sec|[mµu]v)", re.I)


@dataclass(frozen=True, slots=True)
class Header:
    """`Ref SBP (mmHg)` has the label `Ref SBP`, the key `refsbp` and the unit `mmHg`."""

    label: str
    key: str
    unit: str


def parse_header(text: str) -> Header:
    text = text.strip().translate(_BRACKETS)
    found = (_BRACKETED.fullmatch(text) or _TRAILING_UNIT.fullmatch(text)) if len(text) <= _LONGEST_WITH_UNIT else None
    label, unit = (found[1], found[2].strip()) if found and found[1] else (text, "")
    return Header(label, key_of(label), unit)


def key_of(text: str) -> str:
    """The text without case, accents, spacing or punctuation."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", text).casefold() if letter.isalnum())


def is_missing(text: str) -> bool:
    return text.strip().lower() in MISSING


def is_unit(text: str) -> bool:
    return _UNIT.fullmatch(text) is not None


def is_number(text: str) -> bool:
    return _DECIMAL.fullmatch(text.translate(_SIGNS)) is not None


def decimal_mark_of(text: str) -> str:
    """The decimal mark that a cell proves, or "". `1,5` proves a comma; `1,500` proves nothing."""
    if text.isdigit() or not is_number(text) or _EITHER_WAY.fullmatch(text):
        return ""
    return "," if "," in text else "." if "." in text else ""


def parse_number(text: str, decimal_mark: str = "") -> float | None:
    """The number in a cell, or None where it is missing. A ValueError's message is written for the user.

    `1,234` is refused in a table whose `decimal_mark` is a point, and `1.234` in one where it is a comma.
    """
    if len(text) < 16 and text[-4:-3] != "." and text.replace(".", "", 1).isdecimal():
        return float(text)  # the common case, which cannot be thousands
    if is_missing(text):
        return None
    plain = " ".join(text.translate(_SIGNS).split())
    if (found := _EITHER_WAY.fullmatch(plain)) and decimal_mark not in ("", found[1]):
        raise ValueError(f"{text!r} could be a decimal or thousands. Write it without a thousands separator.")
    if not _DECIMAL.fullmatch(plain):
        if not (grouped := _GROUPED.fullmatch(plain)):
            raise ValueError(f"{text!r} is not a number.")
        plain = plain.replace(grouped[1], "")
    if not math.isfinite(number := float(plain.replace(",", "."))):
        raise ValueError(f"{text!r} is too large a number.")
    return number
