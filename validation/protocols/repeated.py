"""The spread of many errors from each subject, and how many independent pairs they are worth."""

from dataclasses import dataclass
from math import fsum, sqrt

from validation import agreement


@dataclass(frozen=True, slots=True)
class Repeated:
    subjects: int
    pairs: int
    mean: float
    corrected_sd: float
    icc: float | None  # None where the variance cannot be split
    independent_pairs: float | None  # None for one subject


def analyse(groups: agreement.Groups) -> Repeated | None:
    """None with fewer than two errors. With one subject, or one pair each, the SD is the ordinary one."""
    errors = [error for group in groups for error in group]
    subjects, pairs = len(groups), len(errors)
    if pairs < 2:
        return None
    mean = agreement.mean(errors)
    if subjects in (1, pairs):
        return Repeated(
            subjects, pairs, mean, agreement.spread(errors, mean) or 0.0, None, pairs if subjects > 1 else None
        )
    centred = [(group, agreement.mean(group)) for group in groups]
    pairs_each = (pairs**2 - sum(len(group) ** 2 for group in groups)) / ((subjects - 1) * pairs)
    between = fsum(len(group) * (centre - mean) ** 2 for group, centre in centred) / (subjects - 1)
    within = fsum((error - centre) ** 2 for group, centre in centred for error in group) / (pairs - subjects)
    # Identical errors leave only floating-point noise between subjects, which must not become an ICC of 1.
    of_subjects = max(between - within, 0) / pairs_each if min(errors) < max(errors) else 0.0
    icc = of_subjects / (of_subjects + within) if of_subjects else 0.0
    independent = subjects * (1 + (1 - icc) * (pairs_each - 1))
    return Repeated(subjects, pairs, mean, sqrt(of_subjects + within), icc, independent)
