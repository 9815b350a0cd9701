"""`pulseproof trend`: means, dipping and variability from a home or ambulatory monitor's export."""

import argparse
import json
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from clinic.cli.files import add_time_options, read_file
from clinic.imports.monitor import MonitorReading, read_monitor
from estimation.errors import InputError
from validation.ambulatory import Period, Pressures, Reading, Summary, likely_setting, summarise, wearings
from validation.rounding import counted, printed
from validation.sleep import USUAL_SLEEP, SleepHours
from validation.thresholds import ESC_2024, GUIDELINES, Setting

MOST_LISTED = 10


@dataclass(frozen=True)
class Part:
    subject: str
    visit: str
    summary: Summary


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="the monitor's export, as a table or workbook")
    parser.add_argument("--subject", metavar="CODE", help="only this subject")
    parser.add_argument("--visit", metavar="VISIT", help="only this visit")
    parser.add_argument(
        "--sleep",
        metavar="FROM-TO",
        type=_sleep,
        help="hours of sleep, if the file has no diary (default: 23:00-07:00)",
    )
    parser.add_argument("--guideline", choices=GUIDELINES, default=ESC_2024.key, help="default: %(default)s")
    parser.add_argument(
        "--setting", choices=list(map(str, Setting)), help="decides the thresholds (default: judged from the readings)"
    )
    parser.add_argument("--cuffless", action="store_true", help="the readings are estimates: give no verdict")
    parser.add_argument("--json", action="store_true", help="print the summary as JSON")
    add_time_options(parser)


def run(arguments: argparse.Namespace) -> None:
    path = arguments.file
    table = read_monitor(read_file(path), str(path), zone=arguments.time_zone, day_first=arguments.day_first)
    table.require_clean()
    for notice in table.notices:
        print(f"Note: {notice}", file=sys.stderr)
    rows = [row for row in table.readings if row.sbp is not None or row.dbp is not None]
    if not rows:
        raise InputError(f"{path}: no row has a pressure.")
    rows = _only(rows, "subject", arguments.subject, f"{path}: there is no subject")
    rows = _only(rows, "session", arguments.visit, f"{path}: there is no visit")
    parts = list(_parts(rows, arguments))
    if arguments.sleep and not any(part.summary.day and part.summary.day.sleep_hours for part in parts):
        print("Note: --sleep was not used. It is for ambulatory readings with no diary.", file=sys.stderr)
    if arguments.json:
        summaries = [_as_data(part) for part in parts]
        sole = summaries[0] if len(parts) == 1 else {}
        print(json.dumps({"readings": len(rows), **sole, "summaries": summaries}, allow_nan=False))
    else:
        print("\n\n".join("\n".join(_lines(part)) for part in parts))


def _sleep(text: str) -> SleepHours:
    try:
        return SleepHours.parse(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _only(rows: list[MonitorReading], field: str, wanted: str | None, problem: str) -> list[MonitorReading]:
    if wanted is None:
        return rows
    if kept := [row for row in rows if getattr(row, field) == wanted]:
        return kept
    found = list(dict.fromkeys(repr(value) for row in rows if (value := getattr(row, field))))
    listed = ", ".join(found[:MOST_LISTED]) + " …" * (len(found) > MOST_LISTED)
    raise InputError(f"{problem} {wanted!r}. The file names {listed or 'none'}.")


def _parts(rows: Sequence[MonitorReading], arguments: argparse.Namespace) -> Iterator[Part]:
    grouped = defaultdict(list)
    for row in rows:
        time = row.time and row.time.astimezone(arguments.time_zone)
        grouped[row.subject or "", row.session or ""].append(
            Reading(time, row.sbp, row.dbp, row.heart_rate, row.asleep)
        )
    guideline, sleep = GUIDELINES[arguments.guideline], arguments.sleep or USUAL_SLEEP
    for (subject, visit), readings in sorted(grouped.items(), key=lambda group: group[0][0]):
        setting = Setting(arguments.setting or likely_setting(readings))
        for worn in wearings(readings) if setting is Setting.AMBULATORY else [readings]:
            summary = summarise(worn, setting, guideline=guideline, sleep=sleep, judged=not arguments.cuffless)
            yield Part(subject, visit, summary)


def _as_data(part: Part) -> dict[str, Any]:
    summary, day = part.summary, part.summary.day
    return {
        "subject": part.subject or None,
        "visit": part.visit or None,
        "setting": summary.setting,
        "guideline": summary.guideline.key,
        "first": summary.first and summary.first.isoformat(),
        "last": summary.last and summary.last.isoformat(),
        **_period_data(summary.overall),
        "awake": day and _period_data(day.awake),
        "asleep": day and _period_data(day.asleep),
        "sleep_from": day and day.sleep_from,
        "sleep_hours": str(day.sleep_hours) if day and day.sleep_hours else None,
        "enough_readings": day and day.enough,
        "dip": day and asdict(day.dip),
        "dipping": day and day.dipping,
        "weighted_sd": day and asdict(day.weighted_sd),
        "arv": asdict(summary.arv),
        "notes": summary.notes,
    }


def _period_data(period: Period) -> dict[str, Any]:
    return {key: value for key, value in asdict(period).items() if key not in ("label", "enough")}


def _both(figures: Pressures, digits: int = 1) -> str:
    return f"{printed(figures.sbp, digits)}/{printed(figures.dbp, digits)}"


def _lines(part: Part) -> Iterator[str]:
    summary, day = part.summary, part.summary.day
    names = [f"{noun} {name}" for noun, name in (("Subject", part.subject), ("Visit", part.visit)) if name]
    dates = " to ".join(f"{each.day} {each:%b %Y %H:%M}" for each in (summary.first, summary.last) if each)
    yield ", ".join(filter(None, [*names, counted(summary.overall.readings, f"{summary.setting} reading"), dates]))
    yield f"  {'':8}{'Readings':>8}{'Mean (mmHg)':>13}{'SD':>11}{'Pulse':>7}  {summary.guideline.label}"
    for period in summary.periods:
        figures = f"{period.readings:8}{_both(period.mean, 0):>13}{_both(period.sd):>11}"
        yield f"  {period.label:8}{figures}{printed(period.heart_rate, 0):>7}  {period.verdict}"
    if day:
        yield f"  Dip in sleep  {f'{_both(day.dip_percent)} %, {day.dipping}' if day.dipping else '–'}"
        yield f"  Weighted SD   {_both(day.weighted_sd)} mmHg"
    yield f"  ARV           {_both(summary.arv)} mmHg"
    yield from (f"  {note}" for note in (*([day.sleep_source] if day else []), *summary.notes))
