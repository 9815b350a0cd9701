"""The time of each row of a readings table, from its time column, its date column or both."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, tzinfo

from clinic.imports import dates
from clinic.imports.columns import Column
from clinic.imports.row_reader import RowReader


def read_times(
    rows: Sequence[RowReader], columns: Mapping[str, Column], name: str, *, zone: tzinfo, day_first: bool | None
) -> tuple[dict[int, datetime], list[str]]:
    """The times by row number, and notices. A time that cannot be read becomes its row's problem."""
    field = next((field for field in ("date", "time") if field in columns), None)
    if field is None:
        return {}, []
    texts = [(row, text) for row in rows if (text := _written_time(row))]
    if texts and all(dates.is_clock_time(text) for _, text in texts):
        return {}, ["The times have no dates and were left out."]
    if day_first is None:
        day_first = dates.day_comes_first(((row.line, text) for row, text in texts), name, columns[field].header)
    times, notices = {}, []
    latest: dict[str, datetime] = {}
    for row, text in texts:
        try:
            moment = dates.parse_time(text, zone=zone, day_first=day_first)
        except ValueError as error:
            row.complain(field, str(error))
            continue
        subject = row.cell("subject")
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            if subject in latest and moment.astimezone(UTC) < latest[subject]:
                moment = moment.replace(fold=1)
            notices.append(
                f"Row {row.line}: {text} came twice, as the clocks went back. It was read as {moment:%H:%M %Z}."
            )
        # In UTC, because Python subtracts two times in one zone by their clock faces.
        times[row.line] = latest[subject] = moment.astimezone(UTC)
    return times, notices


def _written_time(row: RowReader) -> str:
    day, clock = row.text("date"), row.text("time")
    if day and dates.is_clock_time(clock):
        return f"{dates.date_part(day)} {clock}"
    return clock or day
