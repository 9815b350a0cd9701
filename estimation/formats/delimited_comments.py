"""What the lines above a table's samples say about it."""

import re
from collections.abc import Sequence

from estimation.errors import InputError
from estimation.formats.cells import parse_number

_RATE = re.compile(
    r"""(?:^[#%/\s]*|["'])(?:sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|fs|srate|abtastrate|rate(?=.{0,200}hz))"""
    r"""[ _(\[]{0,8}(k?hz)?[)\]]?["'\s:=,;|]+(\d+(?:[.,]\d+)?(?:e\+?\d)?)(?![.,]?\d| \d{3}\b)[\s,;]*(k?hz)?""",
    re.I,
)


def stated_rate_hz(lines: Sequence[str], name: str) -> float | None:
    """The rate in a line such as `# Sampling Rate (Hz):= 2000`. None where there is none, or more than one."""
    rates = set()
    for found in (found for line in lines for found in _RATE.finditer(line)):
        try:
            rate = parse_number(found[2], ".") or 0.0
        except ValueError as error:
            raise InputError(f"{name}: the sampling rate {error}") from error
        rates.add(rate * (1000 if (found[1] or found[3] or "").lower() == "khz" else 1))
    return rates.pop() or None if len(rates) == 1 else None


def stated_list(lines: Sequence[str], keys: str, count: int) -> list[str] | None:
    """The `count` entries of a comment such as `# Labels:= PCG ECG`, whose key matches `keys`."""
    for line in lines:
        if found := re.fullmatch(rf'"?[#%/]+\s*(?:{keys})\s*[:=]+\s*(.*)', line.rstrip(' \t\r\n,;"'), re.I):
            for marks in (r"\s{0,40}[\t,;|]\s*", r"\s+"):
                if len(entries := re.split(marks, found[1])) == count:
                    return [entry.strip("\"'") for entry in entries]
    return None
