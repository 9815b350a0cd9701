"""The time of each row of a readings table, from its time column, its date column or both."""

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime, tzinfo
from itertools import pairwise
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from clinic.imports import dates
from clinic.imports.problems import Question
from clinic.imports.row_reader import RowReader

_ORDERS = (("yes", "Day first: 03/02 is 3 February"), ("no", "Month first: 03/02 is 2 March"))
_DOTTED_CLOCK = re.compile(r"([01]?\d|2[0-3])\.([0-5]\d)")
_NO_DAY = ("1899-12-30 ", "1899-12-31 ", "1900-01-00 ")  # a spreadsheet's date for a time alone


def date_order(
    rows: Sequence[RowReader], measured: Sequence[RowReader], day_first: bool | None
) -> tuple[bool, list[Question]]:
    """Whether the day comes first in the file's dates. While that is a question, it is taken to."""
    if day_first is not None:
        return day_first, []
    cells = [(row.line, row.header(_field(row)), text) for row in measured if (text := _written_time(row))]
    cells += [(row.line, row.header("consented_on"), text) for row in rows if (text := row.text("consented_on"))]
    order = dates.day_comes_first(cells)
    if isinstance(order, bool):
        return order, []
    return True, [Question("day_first", "Which comes first in the file's dates, the day or the month?", _ORDERS, order)]


def read_times(
    rows: Sequence[RowReader], *, zone: tzinfo, day_first: bool
) -> tuple[dict[RowReader, datetime], list[str]]:
    """Each row's time in UTC, and notices. A time that cannot be read becomes its row's problem."""
    texts = [(row, text) for row in rows if (text := _written_time(row))]
    if texts and all(dates.is_clock_time(text) for _, text in texts):
        return {}, ["The times have no dates and were left out."]
    by_subject: dict[str, list[tuple[RowReader, datetime]]] = defaultdict(list)
    for row, text in texts:
        try:
            moment = dates.parse_time(text, zone=_zone(row) or zone, day_first=day_first)
        except ValueError as error:
            row.complain(_field(row), str(error))
        else:
            by_subject[row.cell("subject")].append((row, moment))
    times, notices = {}, []
    for series in by_subject.values():
        steps = [(later > earlier) - (later < earlier) for (_, earlier), (_, later) in pairwise(series)]
        # Newest first, unless the only step back is the clocks' own.
        if sum(steps) < 0 and not all(_came_twice(moment) for _, moment in series):
            series.reverse()
        latest = None
        for row, moment in series:
            if _came_twice(moment):
                if latest and moment.astimezone(UTC) <= latest:
                    moment = moment.replace(fold=1)
                notices.append(
                    f"Row {row.line}: {_written_time(row)} came twice, as the clocks went back. "
                    f"It was read as {moment:%H:%M %Z}."
                )
            # In UTC, because Python subtracts two times in one zone by their clock faces.
            times[row] = latest = moment.astimezone(UTC)
    return times, notices


def has_clock(row: RowReader) -> bool:
    return dates.has_clock(_written_time(row))


def _came_twice(moment: datetime) -> bool:
    return moment.utcoffset() != moment.replace(fold=1).utcoffset()


def _field(row: RowReader) -> str:
    return "date" if row.has("date") else "time"


def _zone(row: RowReader) -> tzinfo | None:
    if not (name := row.text("zone")):
        return None
    try:
        return dates.offset_zone(name) or ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(f"{name!r} is not a time zone such as Europe/Berlin or +01:00.") from None


def _written_time(row: RowReader) -> str:
    day, clock = row.text("date"), row.text("time")
    if day and clock:
        clock = clock[len(_NO_DAY[0]) :] if clock.startswith(_NO_DAY) else clock
        if dotted := _DOTTED_CLOCK.fullmatch(clock):
            clock = f"{dotted[1]}:{dotted[2]}"
        if dates.is_clock_time(clock):
            return f"{dates.date_part(day)} {clock}"
    return clock or day
