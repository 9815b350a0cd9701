"""Whether the error grows or shrinks with the level, where each subject gives several pairs."""

from collections import defaultdict
from collections.abc import Sequence
from math import fsum, sqrt

from validation.agreement import mean
from validation.quantiles import student_t
from validation.result import Pair, Points, ProportionalBias
from validation.rounding import denoised

FEWEST_SUBJECTS = 5
LEAST_SQUARES = 1e-6  # a smaller sum of squares means that the level never varied


def proportional_bias(points: Points, pairs: Sequence[Pair]) -> ProportionalBias | None:
    """The least-squares line. Its interval is a jackknife that leaves out one subject at a time, not one pair."""
    level, error = mean(points.levels), mean(points.errors)
    by_subject = defaultdict(list)
    for index, each_level, each_error in zip(points.pair_indices, points.levels, points.errors, strict=True):
        x, y = each_level - level, each_error - error
        by_subject[pairs[index].subject].append((1, x, y, x * x, x * y))
    subjects = len(by_subject)
    if subjects < FEWEST_SUBJECTS:
        return None
    sums = [tuple(map(fsum, zip(*rows, strict=True))) for rows in by_subject.values()]
    total = tuple(map(fsum, zip(*sums, strict=True)))
    slope = _slope(total, (0, 0, 0, 0, 0))
    others = [each for own in sums if (each := _slope(total, own)) is not None]
    if slope is None or len(others) < subjects:
        return None
    centre = mean(others)
    margin = student_t(subjects - 1) * sqrt((subjects - 1) * mean([(each - centre) ** 2 for each in others]))
    return ProportionalBias(
        denoised(slope), denoised(error - slope * level), (denoised(slope - margin), denoised(slope + margin))
    )


def _slope(total: Sequence[float], left_out: Sequence[float]) -> float | None:
    count, x, y, xx, xy = [whole - part for whole, part in zip(total, left_out, strict=True)]
    squares = xx - x * x / count
    return (xy - x * y / count) / squares if squares > LEAST_SQUARES else None
