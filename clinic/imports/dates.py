"""Dates and times as people write them."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo

from clinic.imports.problems import Problem, Unusable
from estimation.formats.cells import key_of

# How each month's name begins in English, the Romance and Germanic languages, Polish and Finnish.
_MONTH_STARTS = (
    ("jan", "gen", "ene", "sty", "tammi"),
    ("feb", "fev", "lut", "helmi"),
    ("mar", "mrz", "maa", "mrt", "maer"),
    ("apr", "avr", "abr", "kwi", "huhti"),
    ("may", "mai", "mag", "mei", "maj", "touko"),
    ("jun", "juin", "giu", "cze", "kesa"),
    ("jul", "juil", "lug", "lip", "heina"),
    ("aug", "aou", "ago", "sie", "elo"),
    ("sep", "set", "wrz", "syys"),
    ("oct", "okt", "ott", "out", "paz", "loka"),
    ("nov", "lis", "marras"),
    ("dec", "dez", "dic", "des", "gru", "joulu"),
)
_MONTHS = {start: month for month, starts in enumerate(_MONTH_STARTS, 1) for start in starts}
_MONTH = re.compile("|".join(sorted(_MONTHS, key=len, reverse=True)))
_WEEKDAY = re.compile(r"^[^\W\d]+\.?,?\s+(?=\d+[-/.] ?\d+[-/.])")  # before a date in figures
_JOINING_WORD = re.compile(r"\s(at|um|à|a las?|alle|ore|às|om|kl\.?|klo|-)$", re.I)
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([-+])(\d\d?):?(\d\d)?", re.I)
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


class DateOrderNeeded(Unusable):
    """Day and month cannot be told apart. Ask, and read the file again with `day_first`."""


def day_comes_first(cells: Iterable[tuple[int, str, str]]) -> bool | Problem:
    """The order that (row, column, text) cells show, or the first cell in doubt.

    Dates with dots are day first unless one shows otherwise.
    """
    doubtful = None
    for row, column, text in cells:
        if found := _YEAR_LAST.match(_WEEKDAY.sub("", text)):
            first, second = int(found[1]), int(found[3])
            if (first > 12) != (second > 12):
                return first > 12
            if not doubtful and first != second and first <= 12 and found[2] != ".":
                doubtful = Problem(
                    row,
                    column,
                    f"in {found[0]!r} the day and the month cannot be told apart. "
                    "Say which comes first, or write dates as year-month-day.",
                )
    return doubtful or True


def offset_zone(text: str) -> tzinfo | None:
    if not (found := _OFFSET.fullmatch(text)):
        return None
    size = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
    return timezone(-size if found[1] == "-" else size)


def has_clock(text: str) -> bool:
    return _CLOCK.search(text) is not None or bool(_SERIAL.fullmatch(text) and not text.isdecimal())


def is_clock_time(text: str) -> bool:
    return _CLOCK.match(text) is not None


def _from_serial(text: str) -> str:
    if not _SERIAL.fullmatch(text):
        return text
    return str(_SERIAL_ZERO + timedelta(seconds=round(float(text.replace(",", ".")) * 86_400)))


def date_part(text: str) -> str:
    day = _CLOCK.sub("", _from_serial(text))
    return _JOINING_WORD.sub("", _WEEKDAY.sub("", day).strip(" ,;")).strip(" ,;")


def parse_time(text: str, *, zone: tzinfo, day_first: bool) -> datetime:
    """An aware time; a date alone is its midnight. A ValueError's message is written for the user."""
    text = _from_serial(text)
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
    zone = offset_zone(found["offset"] or "") or (UTC if found["utc"] else None)
    microsecond = int((found["fraction"] or ".")[1:7].ljust(6, "0"))
    return time(hour, int(found["minute"]), int(found["second"] or 0), microsecond, zone)


def _date(text: str, day_first: bool) -> date:
    if (found := _YEAR_FIRST.fullmatch(text)) and (found[2] or len(text) == 8):
        year, month, day = found[1], int(found[3]), found[4]
    elif found := _YEAR_LAST.fullmatch(text):
        year, month, day = (found[4], int(found[3]), found[1]) if day_first else (found[4], int(found[1]), found[3])
    else:
        words = [key_of(word) for word in re.findall(r"[^\W\d]+", text)]
        months = [_MONTHS[start[0]] for word in words if (start := _MONTH.match(word))]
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
