"""Requirements that protocols share. Each protocol brings its own numbers."""

from collections.abc import Sequence

from validation import bhs
from validation.accuracy import LABELS
from validation.protocols.protocol import Evidence
from validation.result import Requirement, Status
from validation.rounding import NOISE_DIGITS, denoised, printed, rounded


def sample_size(evidence: Evidence, measures: Sequence[str], *, subjects: int, pairs: int) -> list[Requirement]:
    """A judged measure that some pairs lack must reach the numbers by itself."""
    present = [evidence.measures[measure] for measure in measures if measure in evidence.measures]
    all_subjects = len({pair.subject for pair in evidence.pairs})
    return [
        _count("Subjects", subjects, all_subjects, {each.label: each.subjects for each in present}),
        _count("Pairs", pairs, len(evidence.pairs), {each.label: each.pairs for each in present}),
    ]


def mean_error(evidence: Evidence, measure: str, limit: float) -> Requirement:
    name, required = f"{LABELS[measure]} mean error", f"within ±{printed(limit)} mmHg"
    return _too_few(evidence, measure, name, required) or _within(
        name, required, evidence.measures[measure].mean, limit
    )


def error_sd(evidence: Evidence, measure: str, limit: float) -> Requirement:
    name, required = f"{LABELS[measure]} standard deviation", f"at most {printed(limit)} mmHg"
    return _too_few(evidence, measure, name, required) or _within(
        name, required, evidence.measures[measure].sd or 0.0, limit
    )


def bhs_grade(evidence: Evidence, measure: str, passing: Sequence[str]) -> Requirement:
    name, required = f"{LABELS[measure]} BHS grade", " or ".join(passing)
    if unknown := _too_few(evidence, measure, name, required):
        return unknown
    accuracy = evidence.measures[measure]
    percents = accuracy.within_5, accuracy.within_10, accuracy.within_15
    met = accuracy.bhs_grade in passing
    unrounded = bhs.grade(percents, NOISE_DIGITS)
    note = f"Rounding decided this: unrounded, the grade is {unrounded}." if met and unrounded not in passing else ""
    return Requirement(name, required, accuracy.bhs_grade, _status(met), accuracy=True, note=note)


def _count(name: str, minimum: int, total: int, by_label: dict[str, int]) -> Requirement:
    fewer = ", ".join(f"{count:,} with {label}" for label, count in by_label.items() if count < total)
    observed = f"{total:,} ({fewer})" if fewer else f"{total:,}"
    return Requirement(name, f"at least {minimum}", observed, _status(min([total, *by_label.values()]) >= minimum))


def _too_few(evidence: Evidence, measure: str, name: str, required: str) -> Requirement | None:
    accuracy = evidence.measures.get(measure)
    if accuracy and accuracy.pairs > 1:
        return None
    observed = f"only one {LABELS[measure]} pair" if accuracy else f"no {LABELS[measure]} pairs"
    return Requirement(name, required, observed, "unknown", accuracy=True)


def _within(name: str, required: str, value: float, limit: float) -> Requirement:
    met = abs(rounded(value)) <= limit
    by_rounding = met and abs(denoised(value)) > limit
    note = f"Rounding decided this: unrounded, it is {printed(value, 4)} mmHg." if by_rounding else ""
    return Requirement(name, required, f"{printed(value)} mmHg", _status(met), accuracy=True, note=note)


def _status(met: bool) -> Status:
    return "met" if met else "unmet"
