"""Spread of errors where each subject gives several. Sums are exact, so the order of readings changes nothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import fsum, hypot, sqrt

from validation.quantiles import chi_squared, student_t
from validation.result import Agreement

Groups = Sequence[Sequence[float]]  # each subject's values
Z_95 = 1.96
ORDINARY = "Independent pairs (Bland and Altman, 1986)"
CONSTANT = "True value constant (Bland and Altman, 1999)"
VARYING = "True value varying (Bland and Altman, 2007)"


@dataclass(frozen=True, slots=True)
class _Part:
    """An independently estimated part of the variance of one difference."""

    variance: float
    degrees: int


def mean(values: Sequence[float]) -> float:
    return fsum(values) / len(values)


def spread(values: Sequence[float], centre: float) -> float | None:
    """The SD about a given centre, dividing by n − 1."""
    return sqrt(_squares(values, centre) / (len(values) - 1)) if len(values) > 1 else None


def varying_value(groups: Groups) -> Agreement | None:
    """Agreement from each subject's errors, where the value varies (Bland and Altman 2007, J Biopharm Stat 17:571).

    A negative estimate of the variance between subjects counts as zero. With one subject, or one pair each, the
    variance cannot be split, and these are the ordinary limits.
    """
    errors = [error for group in groups for error in group]
    pairs, subjects = len(errors), len(groups)
    if pairs < 2:
        return None
    bias = mean(errors)
    if subjects in (1, pairs):
        method, parts = ORDINARY, [_Part(_squares(errors, bias) / (pairs - 1), pairs - 1)]
    else:
        between = fsum(len(group) * (mean(group) - bias) ** 2 for group in groups) / (subjects - 1)
        within = _within(groups)
        pairs_each = (pairs**2 - sum(len(group) ** 2 for group in groups)) / ((subjects - 1) * pairs)
        method = VARYING
        parts = [
            _Part(max(between, within.variance) / pairs_each, subjects - 1),
            _Part((1 - 1 / pairs_each) * within.variance, within.degrees),
        ]
    if subjects == 1:
        return _agreement(method, bias, parts, None)
    totals = fsum((fsum(group) - len(group) * bias) ** 2 for group in groups)
    return _agreement(method, bias, parts, student_t(subjects - 1) * sqrt(totals * subjects / (subjects - 1)) / pairs)


def constant_value(device: Groups, reference: Groups) -> Agreement | None:
    """Agreement from each subject's replicates by each method (Bland and Altman 1999, Stat Methods Med Res 8:135)."""
    subjects = len(device)
    if subjects < 2:
        return None
    differences = [mean(first) - mean(second) for first, second in zip(device, reference, strict=True)]
    bias = mean(differences)
    between = _squares(differences, bias) / (subjects - 1)
    parts = [_Part(between, subjects - 1)]
    for groups in (device, reference):
        if any(len(group) > 1 for group in groups):
            within = _within(groups)
            parts.append(_Part((1 - mean([1 / len(group) for group in groups])) * within.variance, within.degrees))
    margin = student_t(subjects - 1) * sqrt(between / subjects)
    return _agreement(CONSTANT if len(parts) > 1 else ORDINARY, bias, parts, margin)


def _agreement(method: str, bias: float, parts: Sequence[_Part], margin: float | None) -> Agreement:
    """The limits' intervals join those of the bias and of each part (MOVER: Zou 2013, Stat Methods Med Res 22:630)."""
    variance = fsum(part.variance for part in parts)
    sd = sqrt(variance)
    lower, upper = bias - Z_95 * sd, bias + Z_95 * sd
    if margin is None:
        return Agreement(method, bias, sd, (lower, upper))
    above, below = (
        hypot(*(part.variance * (1 - part.degrees / chi_squared(part.degrees)[end]) for part in parts))
        for end in (0, 1)
    )
    outward = hypot(margin, Z_95 * (sqrt(variance + above) - sd))
    inward = hypot(margin, Z_95 * (sd - sqrt(variance - below)))
    return Agreement(
        method,
        bias,
        sd,
        (lower, upper),
        bias_interval=(bias - margin, bias + margin),
        lower_interval=(lower - outward, lower + inward),
        upper_interval=(upper - inward, upper + outward),
    )


def _within(groups: Groups) -> _Part:
    degrees = sum(map(len, groups)) - len(groups)
    return _Part(fsum(_squares(group, mean(group)) for group in groups) / degrees, degrees)


def _squares(values: Sequence[float], centre: float) -> float:
    return fsum([(value - centre) ** 2 for value in values])
