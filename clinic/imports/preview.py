"""What importing an upload would do, and what stands in the way."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from clinic.imports.imported import Imported, ImportedSubject
from clinic.imports.mapping import Mapping, open_table
from clinic.imports.models import Upload
from clinic.imports.problems import Problem
from clinic.imports.reading import read_mapped
from clinic.imports.recognising import recognise
from clinic.imports.rows import Visit, stored_rows, visits_in
from clinic.jobs.models import State
from clinic.studies.models import Session, Subject
from estimation.formats.table import Table

SUBJECT_FIELDS = {
    "sex": "sex",
    "age": "age",
    "arm_cm": "arm circumference",
    "cuff": "cuff",
    "height_cm": "height",
    "weight_kg": "weight",
    "group": "pregnancy group",
    "path_length_cm": "path length",
    "conditions": "conditions",
    "consented_on": "consent date",
}
_LONGEST_NAME = 64
_EMPTY: tuple[object, ...] = (None, "", [], ())


@dataclass(frozen=True)
class Counts:
    subjects: int
    completed_subjects: int
    sessions: int
    references: int
    readings: int
    known_references: int
    known_readings: int

    @property
    def adds_anything(self) -> bool:
        return any((self.subjects, self.completed_subjects, self.references, self.readings))


@dataclass
class Preview:
    enrolled: dict[str, Subject]
    visits: list[Visit]
    problems: list[Problem]
    notices: list[str]
    new_subjects: dict[str, dict[str, Any]] = field(default_factory=dict)  # the details of each, by code
    completions: dict[str, dict[str, Any]] = field(default_factory=dict)  # details that an enrolled subject lacks

    @property
    def counts(self) -> Counts:
        kinds = [(row.is_reference, bool(row.twin)) for visit in self.visits for row in visit.rows]
        return Counts(
            len(self.new_subjects),
            len(self.completions),
            sessions=sum(visit.session_id is None for visit in self.visits),
            references=kinds.count((True, False)),
            readings=kinds.count((False, False)),
            known_references=kinds.count((True, True)),
            known_readings=kinds.count((False, True)),
        )


class Source:
    """An upload's table, read through its mapping."""

    def __init__(self, upload: Upload) -> None:
        self.upload, self.table = upload, table_of(upload)
        self.mapping = Mapping.from_json(upload.mapping)
        self.imported: Imported = read_mapped(self.table, self.mapping, zone=upload.study.zone)
        at = next((at for at, column in enumerate(self.mapping.columns) if column.field == "subject"), None)
        self._first_lines = {} if at is None else {row.cells[at]: row.line for row in reversed(self.table.rows)}

    def problem(self, line: int, fields: tuple[str, ...], message: str) -> Problem:
        headers = (column.header for name in fields for column in self.mapping.columns if column.field == name)
        return Problem(line, next(headers, ""), message)

    def line_of(self, code: str) -> int:
        return self._first_lines.get(code, self.table.header.line)


def table_of(upload: Upload) -> Table:
    with upload.file.open("rb") as file:
        return open_table(file.read(), upload.name)


def preview(source: Source) -> Preview:
    upload, imported = source.upload, source.imported
    checked = Preview(
        {subject.code: subject for subject in upload.study.subjects.all()},
        visits_in(imported, upload),
        [*(question.unanswered for question in imported.questions), *imported.problems],
        list(imported.notices),
    )
    subjects = [ImportedSubject(upload.subject_code)] if upload.subject_code else imported.subjects
    for subject in subjects:
        _compare_subject(subject, source, checked)
    if checked.visits:
        _compare_rows(source, checked)
        checked.problems += _unfit(source, checked)
    checked.problems = sorted(dict.fromkeys(checked.problems), key=lambda problem: problem.row)
    return checked


def _compare_subject(subject: ImportedSubject, source: Source, checked: Preview) -> None:
    code, line = subject.code, source.line_of(subject.code)
    given = {name: value for name in SUBJECT_FIELDS if (value := getattr(subject, name)) not in _EMPTY}
    if subject.conditions:
        given["conditions"] = sorted(subject.conditions)
    for name, text in (("subject", code), ("cuff", subject.cuff)):
        if len(text) > _LONGEST_NAME:
            checked.problems.append(source.problem(line, (name,), f"Use {_LONGEST_NAME} characters at most."))
    if code not in checked.enrolled:
        checked.new_subjects[code] = given
        return
    for name, value in given.items():
        if (stored := getattr(checked.enrolled[code], name)) in _EMPTY:
            checked.completions.setdefault(code, {})[name] = value
        elif _shown(stored) != _shown(value):
            said = f"the file gives {SUBJECT_FIELDS[name]} {_shown(value)}, but the study has {_shown(stored)}"
            checked.problems.append(source.problem(line, (name,), f"Subject {code}: {said}."))


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(sorted(value))
    return f"{value:g}" if isinstance(value, float) else str(value)


def _compare_rows(source: Source, checked: Preview) -> None:
    stored, unmatched = stored_rows(source.upload), 0
    by_subject = defaultdict(list)
    for visit in checked.visits:
        by_subject[visit.subject].append(visit)
    for code in by_subject.keys() & stored.keys():
        for row in recognise(by_subject[code], stored[code]):
            time, step = row.moment
            message = (
                f"Subject {code} already has {'a reference' if row.is_reference else 'a reading of this device'} "
                f"{'at this time' if time else f'at step {step}'}, with other values. "
                "Correct the file, or correct or void the stored reading."
            )
            checked.problems.append(source.problem(row.line, ("time", "date") if time else ("step",), message))
        if any(not row.twin for visit in by_subject[code] for row in visit.rows):
            unmatched += sum(not (s.claimed or s.void or s.is_reference or s.moment[0]) for s in stored[code])
    if unmatched:
        checked.notices.append(
            f"Subjects who would get new rows already have readings of this device ({unmatched:,}) that this file "
            "lacks. Without times, a corrected row looks like a new one: if this file corrects an earlier import, "
            "undo that first."
        )


def _unfit(source: Source, checked: Preview) -> Iterator[Problem]:
    upload, top = source.upload, source.table.header.line
    for visit in checked.visits:
        if not visit.subject:
            message = (
                "The subject is missing. For one person's file, set this column to “Not used” and give their code."
            )
            yield source.problem(visit.rows[0].line, ("subject",), message)
        if len(visit.rows[0].phase) > _LONGEST_NAME:
            yield source.problem(visit.rows[0].line, ("phase",), f"Use {_LONGEST_NAME} characters at most.")
    for reading in source.imported.monitor_readings if upload.setting == Session.Setting.AMBULATORY else ():
        if not reading.has_clock:
            yield source.problem(reading.row, ("time", "date"), "An ambulatory reading needs its time of day.")
    earlier = upload.study.uploads.filter(sha256=upload.sha256, job__state=State.DONE, job__undone_at=None)
    devices = {each.device for each in earlier.exclude(pk=upload.pk).select_related("device") if each.device}
    if upload.device in devices and checked.counts.readings:
        yield Problem(top, "", f"This file was imported for {upload.device} with other choices. Undo that first.")
    elif devices and upload.device not in devices:
        names = ", ".join(sorted(map(str, devices)))
        checked.notices.append(f"This file has already been imported for {names}. If that was a mistake, undo it.")
