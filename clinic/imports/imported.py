"""What reading a table gives."""

from dataclasses import dataclass, fields
from datetime import date, datetime
from functools import cached_property
from operator import attrgetter

from clinic.imports.problems import Problem, Question, refuse
from estimation.errors import InputError
from validation.readings import Dataset, DeviceReading, Reference, Subject


@dataclass(frozen=True, slots=True)
class ImportedSubject(Subject):
    path_length_cm: float | None = None
    conditions: tuple[str, ...] = ()
    consented_on: date | None = None


@dataclass(frozen=True, slots=True)
class MonitorReading:
    subject: str  # empty where the file names nobody
    session: str
    time: datetime  # in UTC
    sbp: float
    dbp: float | None
    map: float | None
    heart_rate: float | None
    asleep: bool | None  # None where the file does not say
    row: int
    has_clock: bool = True  # False where only the day is given, and `time` is its midnight


@dataclass(frozen=True)
class Imported:
    """Rows with a problem are left out, so grade or store it only when it is `clean`."""

    name: str
    layout: str
    subjects: tuple[ImportedSubject, ...] = ()
    references: tuple[Reference, ...] = ()
    readings: tuple[DeviceReading, ...] = ()
    monitor_readings: tuple[MonitorReading, ...] = ()  # oldest first
    problems: tuple[Problem, ...] = ()  # those of the mapping stand in the header's row
    notices: tuple[str, ...] = ()
    questions: tuple[Question, ...] = ()

    @property
    def clean(self) -> bool:
        return not (self.problems or self.questions)

    @cached_property
    def dataset(self) -> Dataset:
        graded = attrgetter(*(field.name for field in fields(Subject)))
        return Dataset(tuple(Subject(*graded(subject)) for subject in self.subjects), self.references, self.readings)

    def require_clean(self) -> None:
        if self.questions:
            raise InputError("\n".join(f"{self.name}, {question.unanswered}" for question in self.questions))
        refuse(self.name, self.problems)
