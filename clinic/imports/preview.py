"""What importing an upload would do, and what stands in the way."""

from dataclasses import dataclass

from clinic.imports.models import Upload
from clinic.imports.readings import ReadingsFile, read_readings
from clinic.studies.models import Subject

SUBJECT_FIELDS = {
    "sex": "sex",
    "age": "age",
    "arm_cm": "arm circumference",
    "cuff": "cuff",
    "height_cm": "height",
    "weight_kg": "weight",
    "group": "pregnancy group",
}


@dataclass(frozen=True)
class Preview:
    table: ReadingsFile
    known: dict[str, Subject]
    problems: list[str]

    @property
    def new_subjects(self) -> int:
        return len(self.table.dataset.subjects) - len(self.known)


def preview(upload: Upload) -> Preview:
    with upload.file.open("rb") as file:
        table = read_readings(file.read(), upload.name, zone=upload.study.zone, day_first=upload.day_first)
    enrolled = {subject.code: subject for subject in upload.study.subjects.all()}
    known = {row.code: enrolled[row.code] for row in table.dataset.subjects if row.code in enrolled}
    problems = [str(problem)[0].upper() + str(problem)[1:] for problem in table.problems]
    for row in table.dataset.subjects:
        if max(len(row.code), len(row.cuff)) > 64:
            problems.append(f"Subject {row.code[:64]}: a code or a cuff's name may have 64 characters at most.")
        for field, label in SUBJECT_FIELDS.items() if row.code in known else ():
            stored, given = getattr(known[row.code], field), getattr(row, field)
            if stored not in (None, "") and given not in (None, "", stored):
                problems.append(f"Subject {row.code}: the file gives {label} {given}, but the study has {stored}.")
    phases = {reading.phase for reading in table.dataset.readings if len(reading.phase) > 64}
    problems += [f"Phase {phase[:64]}…: a phase may have 64 characters at most." for phase in sorted(phases)]
    if upload.device.uploads.filter(sha256=upload.sha256, imported_at__isnull=False).exists():
        problems.append(f"This file has already been imported for {upload.device}.")
    return Preview(table, known, problems)
