"""Requirements that protocols share. Each protocol brings its own numbers."""

from collections.abc import Sequence
from dataclasses import replace

from validation import bhs
from validation.accuracy import LABELS
from validation.protocols.protocol import Evidence
from validation.protocols.quotas import SAMPLE
from validation.result import Quota, Requirement, Status
from validation.rounding import NOISE_DIGITS, denoised, printed, rounded

ACCURACY = "Accuracy"


def sample_size(evidence: Evidence, measures: Sequence[str], *, subjects: int, pairs: int) -> list[Requirement]:
    """A judged measure that some pairs lack must reach the numbers by itself."""
    by_label = {each.label: each.pairs for each in evidence.measures.values() if each.measure in measures}
    return [subject_count(evidence, measures, subjects), _count("Pairs", pairs, len(evidence.pairs), by_label)]


def subject_count(evidence: Evidence, measures: Sequence[str], least: int) -> Requirement:
    by_label = {each.label: each.subjects for each in evidence.measures.values() if each.measure in measures}
    return _count("Subjects", least, len({pair.subject for pair in evidence.pairs}), by_label)


def mean_error(evidence: Evidence, measure: str, limit: float, *, topic: str = ACCURACY) -> Requirement:
    name, required = f"{LABELS[measure]} mean error", f"within ±{printed(limit)} mmHg"
    unknown = _too_few(evidence, measure, name, required)
    return replace(unknown or within(name, required, evidence.measures[measure].mean, limit), topic=topic)


def error_sd(evidence: Evidence, measure: str, limit: float, *, topic: str = ACCURACY) -> Requirement:
    name, required = f"{LABELS[measure]} standard deviation", f"at most {printed(limit)} mmHg"
    unknown = _too_few(evidence, measure, name, required)
    return replace(unknown or within(name, required, evidence.measures[measure].sd or 0.0, limit), topic=topic)


def within(name: str, required: str, value: float, limit: float, *, digits: int = 1, unit: str = "mmHg") -> Requirement:
    """An accuracy criterion on the size of a figure, compared as it is printed."""
    met = abs(rounded(value, digits)) <= limit
    by_rounding = met and abs(denoised(value)) > limit
    note = f"Rounding decided this: unrounded, it is {printed(value, 4)} {unit}." if by_rounding else ""
    observed = f"{printed(value, digits)} {unit}"
    return Requirement(name, required, observed, _status(met), accuracy=True, note=note, topic=ACCURACY)


def bhs_grade(evidence: Evidence, measure: str, passing: Sequence[str]) -> Requirement:
    name, required = f"{LABELS[measure]} BHS grade", " or ".join(passing)
    if unknown := _too_few(evidence, measure, name, required):
        return unknown
    accuracy = evidence.measures[measure]
    percents = accuracy.within_5, accuracy.within_10, accuracy.within_15
    met = accuracy.bhs_grade in passing
    unrounded = bhs.grade(percents, NOISE_DIGITS)
    note = f"Rounding decided this: unrounded, the grade is {unrounded}." if met and unrounded not in passing else ""
    return Requirement(name, required, accuracy.bhs_grade, _status(met), accuracy=True, note=note, topic=ACCURACY)


def _count(name: str, minimum: int, total: int, by_label: dict[str, int]) -> Requirement:
    fewer = ", ".join(f"{count:,} with {label}" for label, count in by_label.items() if count < total)
    observed = f"{total:,} ({fewer})" if fewer else f"{total:,}"
    have = min([total, *by_label.values()])
    quota = Quota(have, minimum, name.lower(), name.lower())
    return Requirement(name, f"at least {minimum}", observed, _status(have >= minimum), topic=SAMPLE, quota=quota)


def _too_few(evidence: Evidence, measure: str, name: str, required: str) -> Requirement | None:
    accuracy = evidence.measures.get(measure)
    if accuracy and accuracy.pairs > 1:
        return None
    observed = f"only one {LABELS[measure]} pair" if accuracy else f"no {LABELS[measure]} pairs"
    return Requirement(name, required, observed, "unknown", accuracy=True, topic=ACCURACY)


def _status(met: bool) -> Status:
    return "met" if met else "unmet"
