"""A subject's pressure, guessed from age and sex by a regression fitted on the other subjects."""

from collections.abc import Mapping, Sequence
from math import fsum

from validation.readings import Subject

FEWEST_SUBJECTS = 5
LEAST_SQUARES = 1e-6  # a smaller sum of squares means that the others are all of one age
Sums = Sequence[float]  # count, age, pressure, age², age × pressure


def predictions(subjects: Sequence[Subject], pressures: Mapping[str, float]) -> dict[str, float]:
    """Each subject counts once. Taking a subject's terms out of shared sums makes all the fits in linear time."""
    known = {
        each.code: (each.sex, (1.0, each.age, pressure, each.age**2, each.age * pressure))
        for each in subjects
        if each.sex and each.age is not None and (pressure := pressures.get(each.code)) is not None
    }
    if len(known) < FEWEST_SUBJECTS:
        return {}
    totals = {
        sex: [fsum(column) for column in zip(*(terms for own, terms in known.values() if own == sex), strict=True)]
        for sex in sorted({sex for sex, _ in known.values()})
    }
    predicted = {}
    for code, (sex, terms) in known.items():
        same = [total - term for total, term in zip(totals[sex], terms, strict=True)]
        groups = [sums for sums in (same, *(totals[other] for other in totals if other != sex)) if sums[0]]
        predicted[code] = _predict(terms[1], groups)
    return predicted


def _predict(age: float, groups: Sequence[Sums]) -> float:
    """One slope for age, through the means of the first group: the subject's own sex, unless nobody shares it."""
    squares = fsum(xx - x * x / count for count, x, _, xx, _ in groups)
    products = fsum(xy - x * y / count for count, x, y, _, xy in groups)
    slope = products / squares if squares > LEAST_SQUARES else 0.0
    count, ages, pressures, _, _ = groups[0]
    return pressures / count + slope * (age - ages / count)
