"""Read a table by its mapping, collecting every problem, notice and question."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import tzinfo
from operator import attrgetter

from clinic.imports import wide
from clinic.imports.columns import Column, missing_columns, place_columns, unusable
from clinic.imports.comparisons import gap_notices, read_pairs, read_sequence, wanted_columns
from clinic.imports.dates import DateOrderNeeded
from clinic.imports.imported import Imported, ImportedSubject, MonitorReading
from clinic.imports.layouts import LAYOUTS
from clinic.imports.mapping import Mapping
from clinic.imports.measurements import has_device_values, has_reference
from clinic.imports.monitor_rows import read_monitor_rows, with_pressure
from clinic.imports.problems import Problem, Question, Unusable, refuse
from clinic.imports.row_reader import RowReader
from clinic.imports.sexes import sex_spellings
from clinic.imports.subjects import read_subjects
from clinic.imports.times import date_order, read_times
from estimation.formats.cells import is_missing, key_of
from estimation.formats.table import Table

__all__ = ["Imported", "ImportedSubject", "MonitorReading", "Problem", "Question", "read_mapped", "read_unattended"]

_LISTED_COLUMNS = 20


def read_mapped(table: Table, mapping: Mapping, *, zone: tzinfo) -> Imported:
    """Never raises for what the table holds. Times without an offset are taken in `zone`; all come out in UTC."""
    try:
        if absent := mapping.absent_from(table):
            raise missing_columns(table, f"the mapping's column{'s' if len(absent) > 1 else ''} {', '.join(absent)}")
        mapping = mapping.fitted(table)
        table = replace(table, rows=tuple(row for row in table.rows if not all(map(is_missing, row.cells))))
        if mapping.layout == "wide":
            mapping, questions = wide.name_groups(table, mapping)
            if questions := questions or wide.ask_arrangement(table, mapping):
                return Imported(table.name, mapping.layout, notices=table.notices, questions=tuple(questions))
        return _read(table, mapping, zone)
    except Unusable as error:
        return Imported(table.name, mapping.layout, problems=(error.problem,), notices=table.notices)


def read_unattended(table: Table, mapping: Mapping, *, zone: tzinfo) -> Imported:
    """For a caller that cannot ask: a question, or columns that cannot be used, raise an InputError."""
    imported = read_mapped(table, mapping, zone=zone)
    if order := next((question for question in imported.questions if question.key == "day_first"), None):
        raise DateOrderNeeded(table.name, order.unanswered)
    if imported.questions:
        imported.require_clean()
    refuse(table.name, [problem for problem in imported.problems if problem.row == table.header.line])
    return imported


def _read(table: Table, mapping: Mapping, zone: tzinfo) -> Imported:
    layout, unused = mapping.layout, [each.header for each in mapping.columns if each.header and not each.field]
    _require_columns(table, mapping, unused)
    numbered = wide.columns_by_number(table, mapping) if layout == "wide" else {1: _columns(table, mapping)}
    columns = next(iter(numbered.values()))
    if not table.rows:
        raise unusable(table, f"There are no {'subjects' if layout == 'subjects' else 'readings'} below the header.")
    rows = [RowReader(table, columns, row) for row in table.rows]
    read = read_sequence if layout == "sequence" else read_pairs
    if layout != "wide":
        measured, left_out = _measured(table, rows, layout)
    elif mapping.answers.get("arrangement") == "sequence":
        measured, read = wide.steps_taken(table, numbered), wide.read_in_turn
        left_out = []
    else:
        measured, left_out = wide.complete_pairs(table, numbered)
    if not measured and layout != "subjects":
        raise unusable(table, f"No row holds {'a pressure' if layout == 'monitor' else 'a complete pair of readings'}.")
    sexes, sex_questions = sex_spellings(rows, mapping.answers.get("sex_codes", ""))
    day_first, date_questions = date_order(rows, measured, mapping.day_first)
    named = measured if layout == "monitor" else rows
    anonymous = layout == "monitor" and not any(row.cell("subject") for row in named)
    subjects, subject_notices = ((), []) if anonymous else read_subjects(named, sexes, day_first)
    times, time_notices = read_times(measured, zone=zone, day_first=day_first)
    imported = Imported(table.name, layout, subjects, questions=(*date_questions, *sex_questions))
    if layout == "monitor":
        taken, gaps = read_monitor_rows(measured, times)
        imported = replace(imported, monitor_readings=tuple(taken))
    else:
        observed = any(each.field.startswith("obs") for each in mapping.columns)
        references, readings = read(measured, times, observed)
        imported = replace(imported, references=tuple(references), readings=tuple(readings))
        gaps = gap_notices(references, readings)
    if layout != "subjects" and subjects:
        present = {row.cell("subject") for row in measured}
        imported = replace(imported, subjects=tuple(each for each in subjects if each.code in present))
        if idle := len(subjects) - len(imported.subjects):
            gaps.append(f"{idle:,} {'subject has' if idle == 1 else 'subjects have'} no readings to import.")
    problems = dict.fromkeys(problem for row in (*rows, *measured) for problem in row.problems)
    return replace(
        imported,
        problems=tuple(sorted(problems, key=attrgetter("row"))),
        notices=(*table.notices, *_unused(unused), *left_out, *subject_notices, *time_notices, *gaps),
    )


def _columns(table: Table, mapping: Mapping) -> dict[str, Column]:
    return place_columns(table, enumerate(each.field for each in mapping.columns))


def _require_columns(table: Table, mapping: Mapping, unused: Sequence[str]) -> None:
    layout = LAYOUTS[mapping.layout]
    for each in mapping.columns:
        if each.field and each.field not in layout.fields:
            raise unusable(table, f"The layout “{layout.label}” has no field {each.field}.", each.header)
    fields = {each.field for each in mapping.columns}
    if mapping.layout == "monitor":
        wanted = [names[0] for names in (("time", "date"), ("sbp", "bp")) if fields.isdisjoint(names)]
    else:
        wanted = [name for name in ("subject", "step") if name in layout.fields and name not in fields]
        wanted += wanted_columns(fields, unused) if mapping.layout != "subjects" else []
    if wanted:
        raise missing_columns(table, f"the column{'s' if len(wanted) > 1 else ''} {', '.join(wanted)}")


def _measured(table: Table, rows: list[RowReader], layout: str) -> tuple[list[RowReader], list[str]]:
    """The rows that stand for a reading, and notices of the others."""
    if layout == "subjects":
        return [], []
    if layout == "monitor":
        return with_pressure(rows)
    if any(key_of(cell).startswith(("redcap", "repeatinst", "eventname")) for cell in table.header.cells):
        # REDCap gives a subject's other forms and events rows of their own.
        return [row for row in rows if has_reference(row) or has_device_values(row) or row.text("step")], []
    return rows, []


def _unused(headers: Sequence[str]) -> list[str]:
    more = f" and {len(headers) - _LISTED_COLUMNS} more" if len(headers) > _LISTED_COLUMNS else ""
    return [f"These columns were not used: {', '.join(headers[:_LISTED_COLUMNS])}{more}."] if headers else []
