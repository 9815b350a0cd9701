"""Spread of errors where each subject gives several. Sums are exact, so the order of readings changes nothing."""

from collections.abc import Sequence
from math import fsum, sqrt

Groups = Sequence[Sequence[float]]  # each subject's errors
Z_95 = 1.96


def mean(values: Sequence[float]) -> float:
    return fsum(values) / len(values)


def spread(values: Sequence[float], centre: float) -> float | None:
    """The SD about a given centre, dividing by n − 1."""
    return sqrt(_squares(values, centre) / (len(values) - 1)) if len(values) > 1 else None


def limits_of_agreement(groups: Groups) -> tuple[float, float] | None:
    """95 % limits for repeated readings of a value that varies (Bland and Altman 2007, J Biopharm Stat 17:571).

    A negative estimate of the variance between subjects counts as zero. With one subject, or one pair each, the
    variance cannot be split, and these are the ordinary limits.
    """
    errors = [error for group in groups for error in group]
    pairs, subjects = len(errors), len(groups)
    if pairs < 2:
        return None
    bias = mean(errors)
    if subjects in (1, pairs):
        variance = _squares(errors, bias) / (pairs - 1)
    else:
        between = fsum(len(group) * (mean(group) - bias) ** 2 for group in groups) / (subjects - 1)
        within = fsum(_squares(group, mean(group)) for group in groups) / (pairs - subjects)
        pairs_each = (pairs**2 - sum(len(group) ** 2 for group in groups)) / ((subjects - 1) * pairs)
        variance = max(between - within, 0) / pairs_each + within
    return bias - Z_95 * sqrt(variance), bias + Z_95 * sqrt(variance)


def _squares(values: Sequence[float], centre: float) -> float:
    return fsum((value - centre) ** 2 for value in values)
