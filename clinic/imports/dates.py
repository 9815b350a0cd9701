"""Dates and times as people write them."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo

from estimation.errors import InputError
from estimation.formats.cells import key_of

# How each month's name begins in English, German, French, Italian, Spanish, Portuguese and Dutch.
_MONTH_STARTS = (
    ("jan", "gen", "ene"),
    ("feb", "fev"),
    ("mar", "mrz", "maa", "mrt"),
    ("apr", "avr", "abr"),
    ("may", "mai", "mag", "mei"),
    ("jun", "juin", "giu"),
    ("jul", "juil", "lug"),
    ("aug", "aou", "ago"),
    ("sep", "set"),
    ("oct", "okt", "ott", "out"),
    ("nov",),
    ("dec", "dez", "dic"),
)
_CLOCK = re.compile(
    r"(?:T|(?<![\d:]))(?P<hour>\d{1,2})[:h](?P<minute>\d\d)(?::(?P<second>\d\d)(?P<fraction>[.,]\d+)?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?|uhr)?\s*(?P<utc>Z|UTC|GMT)?(?P<offset>[-+]\d\d(?::?\d\d)?)?$",
    re.I,
)
_YEAR_FIRST = re.compile(r"(\d{4})([-/.]?)(\d{1,2})\2(\d{1,2})")
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)(?![\d:])")
# A spreadsheet's count of days, which it saves where a cell has lost its format: 1982 to 2091.
_SERIAL = re.compile(r"[3-6]\d{4}([.,]\d+)?")
_SERIAL_ZERO = datetime(1899, 12, 30)
_YEARS = range(1900, 2200)


class DateOrderNeeded(InputError):
    """Day and month cannot be told apart. Ask, and read the file again with `day_first`."""


def day_comes_first(cells: Iterable[tuple[int, str]], name: str, column: str) -> bool:
    """The order that a column's (row, text) cells show. Dates with dots are day first unless one shows otherwise."""
    doubtful = None
    for row, text in cells:
        if found := _YEAR_LAST.match(text):
            first, second = int(found[1]), int(found[3])
            if (first > 12) != (second > 12):
                return first > 12
            if first != second and first <= 12 and found[2] != ".":
                doubtful = doubtful or (row, found[0])
    if doubtful:
        raise DateOrderNeeded(
            f"{name}, row {doubtful[0]}, column {column}: in {doubtful[1]!r} the day and the month cannot be told "
            "apart. Say which comes first, or write dates as year-month-day."
        )
    return True


def is_clock_time(text: str) -> bool:
    return _CLOCK.match(text) is not None


def date_part(text: str) -> str:
    return _CLOCK.sub("", text).strip(" ,;")


def parse_time(text: str, *, zone: tzinfo, day_first: bool) -> datetime:
    """An aware time; a date alone is its midnight. A ValueError's message is written for the user."""
    if _SERIAL.fullmatch(text):
        text = str(_SERIAL_ZERO + timedelta(seconds=round(float(text.replace(",", ".")) * 86_400)))
    try:
        clock = _clock(_CLOCK.search(text))
        moment = datetime.combine(_date(date_part(text), day_first), clock, clock.tzinfo or zone)
    except ValueError:
        raise ValueError(f"{text!r} is not a date and time. Write it like 2026-02-03 09:05.") from None
    if moment.astimezone(UTC).astimezone(moment.tzinfo).time() != moment.time():
        raise ValueError(f"{text!r} does not exist in {zone}: the clocks went forward then.")
    return moment


def _clock(found: re.Match[str] | None) -> time:
    if not found:
        return time()
    hour = int(found["hour"])
    if found["half"]:
        if hour > 12:
            raise ValueError
        hour = hour % 12 + (12 if found["half"].lower() == "p" else 0)
    zone = UTC if found["utc"] else None
    if offset := (found["offset"] or "").replace(":", ""):
        size = timedelta(hours=int(offset[1:3]), minutes=int(offset[3:] or 0))
        zone = timezone(-size if offset[0] == "-" else size)
    microsecond = int((found["fraction"] or ".")[1:7].ljust(6, "0"))
    return time(hour, int(found["minute"]), int(found["second"] or 0), microsecond, zone)


def _date(text: str, day_first: bool) -> date:
    if (found := _YEAR_FIRST.fullmatch(text)) and (found[2] or len(text) == 8):
        year, month, day = found[1], int(found[3]), found[4]
    elif found := _YEAR_LAST.fullmatch(text):
        year, month, day = (found[4], int(found[3]), found[1]) if day_first else (found[4], int(found[1]), found[3])
    else:
        words = [key_of(word) for word in re.findall(r"[^\W\d]+", text)]
        months = [at for word in words for at, starts in enumerate(_MONTH_STARTS, 1) if word.startswith(starts)]
        if not months:
            raise ValueError
        month = months[-1]  # a weekday such as "mardi" comes before the month
        day, year = re.findall(r"\d+", text)
        if len(day) == 4:
            day, year = year, day
    full_year = datetime.strptime(year, "%y").year if len(year) == 2 else int(year)
    if full_year not in _YEARS or len(day) > 2:
        raise ValueError
    return date(full_year, month, int(day))
