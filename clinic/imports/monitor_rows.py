"""The readings in a home or ambulatory monitor's export."""

import re
from collections.abc import Sequence
from operator import attrgetter

from clinic.imports.comparisons import Times
from clinic.imports.conditions import yes_or_no
from clinic.imports.imported import MonitorReading
from clinic.imports.measurements import DEVICE_ERROR
from clinic.imports.problems import listed_rows
from clinic.imports.row_reader import RowReader
from clinic.imports.times import has_clock
from clinic.imports.vocabulary import keys
from estimation.formats.cells import key_of
from validation.plausibility import Limits

_HEART_RATE = Limits("Heart rate", 15, 300, "bpm")
_ZERO = re.compile(r"0+([.,]0+)?(\s*/\s*0+)?")  # what some monitors store for a failed attempt
_STATES = dict.fromkeys(
    keys("asleep sleep night schlaf nacht sommeil nuit sueño noche sonno notte slaap sono noite"), True
) | dict.fromkeys(keys("awake wake day wach tag éveil jour vigilia día veglia giorno wakker dag"), False)


def with_pressure(rows: Sequence[RowReader]) -> tuple[list[RowReader], list[str]]:
    """The rows that hold a pressure, and a notice of the others."""
    kept, empty = [], []
    for row in rows:
        texts = filter(None, map(row.text, ("sbp", "dbp", "bp")))
        if all(_ZERO.fullmatch(text) or DEVICE_ERROR.fullmatch(text) for text in texts):
            empty.append(row.line)
        else:
            kept.append(row)
    return kept, [f"Left out, as there is no pressure: {listed_rows(empty)}."] if empty else []


def read_monitor_rows(rows: Sequence[RowReader], times: Times) -> tuple[list[MonitorReading], list[str]]:
    """The readings, oldest first, and notices."""
    readings: dict[object, MonitorReading] = {}
    repeats = []
    for row in rows:
        sbp, dbp, mean = row.pressure("")
        heart_rate = None if _ZERO.fullmatch(row.cell("heart_rate")) else row.number("heart_rate", _HEART_RATE)
        asleep, time = _asleep(row), times.get(row)
        if not row.problems and sbp is None:
            row.complain("sbp", "SBP is missing.")
        if not row.problems and time is None:
            row.complain("date" if row.has("date") else "time", "The date is missing. Write it like 2026-02-03 09:05.")
        if row.problems or sbp is None or time is None:
            continue
        subject, timed = row.cell("subject"), has_clock(row)
        reading = MonitorReading(
            subject, row.text("session"), time, sbp, dbp, mean, heart_rate, asleep, row.line, timed
        )
        if readings.setdefault((subject, time, sbp, dbp, heart_rate) if timed else row.line, reading) is not reading:
            repeats.append(row.line)
    notices = [f"Left out, as an earlier row has the same time and values: {listed_rows(repeats)}."] if repeats else []
    if untimed := [reading.row for reading in readings.values() if not reading.has_clock]:
        notices.append(f"There is a date but no time of day in {listed_rows(untimed)}.")
    return sorted(readings.values(), key=attrgetter("time")), notices


def _asleep(row: RowReader) -> bool | None:
    for field in ("asleep", "awake"):
        if text := row.text(field):
            if (answer := yes_or_no(text)) is not None:
                return answer == (field == "asleep")
            if key_of(text) in _STATES:
                return _STATES[key_of(text)]
            row.complain(field, f"{text!r} does not say whether the subject was {field}. Write yes or no.")
    return None
