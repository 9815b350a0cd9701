"""A trail as a table: each event in words, and beside them its values exactly as they were stored."""

import codecs
import json
from collections.abc import Iterator
from datetime import tzinfo

from clinic.audit.names import kind_of
from clinic.audit.selection import Trail
from clinic.audit.wording import Entry, in_words
from clinic.spreadsheets import Cell, Sheet, write_csv, write_xlsx

WORKBOOK_EVENTS = 20_000  # a workbook is built while the browser waits; CSV is sent as it is made
_AT_ONCE = 2000
COLUMNS = (
    "Event number",
    "Time (UTC)",
    "Person",
    "User name",
    "Event",
    "Kind of record",
    "Record number",
    "Record",
    "Values",
    "Reason",
    "Record as stored",
    "Old values as stored",
    "New values as stored",
)


def as_csv(trail: Trail, zone: tzinfo) -> Iterator[bytes]:
    yield write_csv(Sheet("", COLUMNS, []))
    for first, *others in _pages(trail, zone):
        yield write_csv(Sheet("", first, others)).removeprefix(codecs.BOM_UTF8)  # type: ignore[arg-type]


def as_xlsx(trail: Trail, zone: tzinfo) -> bytes:
    return write_xlsx([Sheet("Audit trail", COLUMNS, [row for rows in _pages(trail, zone) for row in rows])])


def _pages(trail: Trail, zone: tzinfo) -> Iterator[list[tuple[Cell, ...]]]:
    for events in trail.pages(_AT_ONCE):
        yield [_row(entry) for entry in in_words(events, zone)]


def _row(entry: Entry) -> tuple[Cell, ...]:
    event = entry.event
    return (
        event.pk,
        event.at.isoformat(timespec="milliseconds"),
        entry.who,
        event.actor.username if event.actor else "",
        event.verb,
        kind_of(event.record_type),
        event.record_id,
        entry.record,
        "\n".join(map(str, entry.changes)),
        event.reason,
        event.record_label,
        *(json.dumps(values, ensure_ascii=False) if values else "" for values in (event.old, event.new)),
    )
