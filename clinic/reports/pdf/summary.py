"""Page one, at each of the densities that are tried until it fits its page."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from clinic.reports.pdf.document import Document
from clinic.reports.pdf.tables import RequirementTable, by_topic, requirement_table
from clinic.reports.pdf.text import shortened
from validation.result import Requirement
from validation.rounding import counted

SEVERITY = {"unmet": 0, "unknown": 1, "met": 2}
DEVIATIONS_SHOWN = 2


@dataclass(frozen=True, slots=True)
class Room:
    """How much page one holds. What it leaves out or shortens stands in full further on."""

    density: str  # a class in the stylesheet
    criteria: int
    obstacles: int
    notes: int
    name_length: int
    fact_length: int
    sentence_length: int


ROOMS = (
    Room("roomy", criteria=24, obstacles=8, notes=4, name_length=200, fact_length=240, sentence_length=600),
    Room("close", criteria=24, obstacles=8, notes=3, name_length=200, fact_length=240, sentence_length=400),
    Room("tight", criteria=24, obstacles=5, notes=2, name_length=200, fact_length=80, sentence_length=300),
    Room("tight", criteria=18, obstacles=3, notes=1, name_length=200, fact_length=80, sentence_length=240),
    Room("tight", criteria=10, obstacles=2, notes=0, name_length=200, fact_length=80, sentence_length=200),
    Room("tight", criteria=6, obstacles=2, notes=0, name_length=60, fact_length=80, sentence_length=160),
)


@dataclass(frozen=True, slots=True)
class Summary:
    density: str
    device: str
    long_name: bool
    facts: tuple[tuple[str, str], ...]
    headline: str
    criteria: RequirementTable | None
    more_criteria: str
    tallies: tuple[tuple[str, str], ...]  # of the other requirements, by topic
    obstacles: tuple[str, ...]
    more_obstacles: str
    deviation_count: str
    deviations: tuple[str, ...]
    baseline: str
    notes: tuple[str, ...]
    more_notes: str
    limitations: str


def summaries(document: Document, facts: Sequence[tuple[str, str]]) -> Iterator[Summary]:
    """The fullest first."""
    result = document.result
    baseline = result.baseline.conclusion if result.baseline else ""
    obstacles = [each for each in result.obstacles if each != baseline]
    notes = [each for each in result.notes if each != baseline]
    criteria = [each for each in result.requirements if each.accuracy]
    deviations = [*result.deviations, *(line for line in document.deviations.splitlines() if line.strip())]
    for room in ROOMS:
        shown = deviations[: DEVIATIONS_SHOWN if room.notes > 1 else 1]
        # The gravest criteria stay, in the protocol's own order.
        by_severity = sorted(range(len(criteria)), key=lambda index: SEVERITY[criteria[index].status])
        left_out = [criteria[index] for index in by_severity[room.criteria :]]
        met = sum(each.status == "met" for each in left_out)
        yield Summary(
            density=room.density,
            device=shortened(document.device_name, room.name_length),
            long_name=len(document.device_name) > 60,
            facts=tuple((name, shortened(value, room.fact_length)) for name, value in facts if value),
            headline=shortened(result.headline, room.sentence_length),
            criteria=requirement_table([criteria[index] for index in sorted(by_severity[: room.criteria])]),
            more_criteria=f"{len(left_out):,} more, {met or 'none'} of them met" if left_out else "",
            tallies=_tallies([each for each in result.requirements if not each.accuracy]),
            obstacles=tuple(shortened(each, room.sentence_length) for each in obstacles[: room.obstacles]),
            more_obstacles=f"{len(obstacles) - room.obstacles:,} more" if obstacles[room.obstacles :] else "",
            deviation_count=_deviation_count(document),
            deviations=tuple(shortened(each, room.sentence_length) for each in shown),
            baseline=baseline,
            limitations=" ".join(dict.fromkeys(result.limitations[:1] + result.limitations[-1:])),
            notes=tuple(shortened(each, room.sentence_length) for each in notes[: room.notes]),
            more_notes=counted(len(notes) - room.notes, "more note") if notes[room.notes :] else "",
        )


def _deviation_count(document: Document) -> str:
    found = f"{len(document.result.deviations):,}" if document.result.deviations else "None"
    typed = "; the coordinator reports others" if document.result.deviations else "; the coordinator reports some"
    return f"{found} found in the data{typed if document.deviations.strip() else ''}"


def _tallies(requirements: Sequence[Requirement]) -> tuple[tuple[str, str], ...]:
    tallies = []
    for topic, members in by_topic(requirements).items():
        counts = Counter(each.status for each in members)
        unknown = f", {counts['unknown']} unknown" if counts["unknown"] else ""
        tallies.append((topic, f"{counts['met']} of {len(members)} met{unknown}"))
    return tuple(tallies)
