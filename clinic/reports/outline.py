"""A result arranged for a page: its requirements under their topics, and its tables under their sections."""

from dataclasses import dataclass

from validation.result import Requirement, Result, Section, Status, Table

SECTION_TITLES: dict[Section, str] = {
    "accuracy": "Accuracy and agreement",
    "baseline": "Against the no-sensor baseline",
    "subgroups": "Subgroups",
    "flow": "Subject flow and what was not scored",
    "characteristics": "Subjects’ characteristics",
    "distributions": "Distributions",
    "observers": "Observer agreement",
    "deviations": "Deviations",
}


@dataclass(frozen=True, slots=True)
class Topic:
    title: str
    requirements: tuple[Requirement, ...]

    @property
    def met(self) -> int:
        return sum(each.status == "met" for each in self.requirements)

    @property
    def judges_accuracy(self) -> bool:
        return any(each.accuracy for each in self.requirements)

    @property
    def status(self) -> Status:
        statuses = {each.status for each in self.requirements}
        return "unmet" if "unmet" in statuses else "unknown" if "unknown" in statuses else "met"


@dataclass(frozen=True, slots=True)
class Part:
    section: Section
    title: str
    tables: tuple[Table, ...]


def topics(result: Result) -> list[Topic]:
    """Those that judge accuracy come first; otherwise in the protocol's order."""
    grouped: dict[str, list[Requirement]] = {}
    for each in result.requirements:
        grouped.setdefault(each.topic or ("Accuracy" if each.accuracy else "Study"), []).append(each)
    found = (Topic(title, tuple(requirements)) for title, requirements in grouped.items())
    return sorted(found, key=lambda topic: not topic.judges_accuracy)


def parts(result: Result) -> list[Part]:
    every = (Part(section, title, result.tables_in(section)) for section, title in SECTION_TITLES.items())
    return [part for part in every if part.tables]
