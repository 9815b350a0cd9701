"""Read a home or ambulatory monitor's export, guessing its columns."""

from dataclasses import dataclass
from datetime import tzinfo

from clinic.imports.imported import MonitorReading
from clinic.imports.mapping import guess_mapping, open_table
from clinic.imports.problems import Problem, refuse
from clinic.imports.reading import read_unattended

__all__ = ["MonitorFile", "MonitorReading", "read_monitor"]


@dataclass(frozen=True)
class MonitorFile:
    name: str
    readings: tuple[MonitorReading, ...]  # oldest first
    problems: tuple[Problem, ...]
    notices: tuple[str, ...]

    def require_clean(self) -> None:
        refuse(self.name, self.problems)


def read_monitor(data: bytes, name: str, *, zone: tzinfo, day_first: bool | None = None) -> MonitorFile:
    table = open_table(data, name)
    imported = read_unattended(table, guess_mapping(table, "monitor").with_day_first(day_first), zone=zone)
    return MonitorFile(name, imported.monitor_readings, imported.problems, imported.notices)
