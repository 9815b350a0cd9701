"""The British Hypertension Society's grades (O'Brien et al. 1993)."""

from collections.abc import Sequence

from validation.rounding import rounded

LIMITS_MMHG = (5, 10, 15)
GRADE_PERCENTS = {"A": (60, 85, 95), "B": (50, 75, 90), "C": (40, 65, 85)}


def grade(percents: Sequence[float], digits: int = 1) -> str:
    """The best grade whose three shares are all reached, given the percentages within 5, 10 and 15 mmHg."""
    for letter, minima in GRADE_PERCENTS.items():
        if all(rounded(percent, digits) >= minimum for percent, minimum in zip(percents, minima, strict=True)):
            return letter
    return "D"
