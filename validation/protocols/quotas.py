"""Requirements on the sample: how many subjects or readings, or what share of them, must meet a condition."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from math import ceil
from typing import TypeVar

from validation.protocols.protocol import Evidence
from validation.readings import Subject
from validation.result import Quota, Requirement, Status
from validation.rounding import denoised, printed, rounded

T = TypeVar("T")

SAMPLE = "Sample"
SEXES = {"F": "women", "M": "men"}


@dataclass(frozen=True, slots=True)
class Tally:
    """How many of `total` meet a condition, and of how many it cannot be told."""

    whom: str  # such as "women" or "reference readings with SBP of 160 mmHg or more"
    have: int
    total: int
    unsure: int = 0
    unit: str = "subjects"

    @property
    def name(self) -> str:
        return self.whom[0].upper() + self.whom[1:]


def tally(whom: str, values: Iterable[T | None], condition: Callable[[T], bool], unit: str = "subjects") -> Tally:
    """A value of None was not recorded, and might meet the condition or not."""
    answers = [None if value is None else bool(condition(value)) for value in values]
    return Tally(whom, answers.count(True), len(answers), answers.count(None), unit)


def scored_subjects(evidence: Evidence) -> list[Subject]:
    """Only subjects with a scored pair count towards a quota."""
    enrolled = {subject.code: subject for subject in evidence.dataset.subjects}
    return [enrolled.get(code) or Subject(code) for code in sorted({pair.subject for pair in evidence.pairs})]


def sexes(subjects: Sequence[Subject]) -> list[Tally]:
    return [tally(whom, (each.sex or None for each in subjects), sex.__eq__) for sex, whom in SEXES.items()]


def count(found: Tally, least: int, *, most: int | None = None, topic: str = SAMPLE) -> Requirement:
    status = _status(found, least)
    if most is not None and found.have > most:
        status = "unmet"
    elif most is not None and status == "met" and found.have + found.unsure > most:
        status = "unknown"
    required = f"at least {least:,}" if most is None else f"{least:,} to {most:,}"
    quota = Quota(found.have, least, found.whom, found.unit)
    return Requirement(found.name, required, f"{found.have:,}{_unsure(found)}", status, topic=topic, quota=quota)


def share(found: Tally, percent: float, *, planned: int = 0, topic: str = SAMPLE) -> Requirement:
    """The share is judged on today's total; the quota looks ahead to the `planned` total, where that is larger."""
    status = _status(found, needed(percent, found.total)) if found.total else "unmet"
    observed, note = "none yet", ""
    if found.total:
        actual = 100 * found.have / found.total
        observed = f"{printed(actual)} % ({found.have:,} of {found.total:,}){_unsure(found)}"
        if status == "met" and denoised(actual) < percent:
            note = f"Rounding decided this: unrounded, it is {printed(actual, 4)} %."
    quota = Quota(found.have, needed(percent, max(found.total, planned)), found.whom, found.unit)
    return Requirement(found.name, f"at least {percent:g} %", observed, status, note=note, topic=topic, quota=quota)


def everyone(name: str, found: Tally, *, topic: str = SAMPLE) -> Requirement:
    """A condition of taking part. More recruits cannot mend it, so it has no quota."""
    observed = f"{found.have:,} of {found.total:,}{_unsure(found)}"
    return Requirement(name, f"all {found.whom}", observed, _status(found, found.total), topic=topic)


def needed(percent: float, total: int) -> int:
    """The smallest count whose share of the total, as printed, reaches the percentage."""
    least = ceil(denoised(percent * total / 100))
    while least and rounded(100 * (least - 1) / total) >= percent:
        least -= 1
    return least


def _status(found: Tally, least: int) -> Status:
    if found.have >= least:
        return "met"
    return "unknown" if found.have + found.unsure >= least else "unmet"


def _unsure(found: Tally) -> str:
    return f"; not recorded for {found.unsure:,}" if found.unsure else ""
