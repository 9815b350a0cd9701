"""The quantiles that 95 % intervals need. Importing SciPy for them would take longer than grading a large study."""

from collections.abc import Callable
from functools import lru_cache
from math import atan, cos, exp, lgamma, log, pi, sin, sqrt

TAIL = 0.025
Z = 1.959963984540054
SERIES_DEGREES = 100  # beyond this, the expansion of t about the normal is good to nine digits


@lru_cache(maxsize=64)
def student_t(degrees: int) -> float:
    """The 97.5th centile of Student's t."""
    if degrees <= SERIES_DEGREES:
        return _solve(lambda t: _t_within(t, degrees), 1 - 2 * TAIL, 13)
    terms = (  # Abramowitz and Stegun, 26.7.5
        Z,
        (Z**3 + Z) / 4,
        (5 * Z**5 + 16 * Z**3 + 3 * Z) / 96,
        (3 * Z**7 + 19 * Z**5 + 17 * Z**3 - 15 * Z) / 384,
        (79 * Z**9 + 776 * Z**7 + 1482 * Z**5 - 1920 * Z**3 - 945 * Z) / 92160,
    )
    return sum(term / degrees**power for power, term in enumerate(terms))


@lru_cache(maxsize=64)
def chi_squared(degrees: int) -> tuple[float, float]:
    """The 2.5th and 97.5th centiles."""
    ceiling = degrees + 4 * sqrt(2 * degrees)
    low, high = (_solve(lambda x: _gamma_below(degrees / 2, x / 2), share, ceiling) for share in (TAIL, 1 - TAIL))
    return low, high


def _solve(rising: Callable[[float], float], target: float, high: float) -> float:
    low = 0.0
    for _ in range(45):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < target else (low, middle)
    return (low + high) / 2


def _t_within(t: float, degrees: int) -> float:
    """The probability of lying between −t and t (Abramowitz and Stegun, 26.7.3 and 26.7.4)."""
    angle, odd = atan(t / sqrt(degrees)), degrees % 2
    total, term = 0.0, cos(angle) ** odd
    for power in range(odd, degrees - 1, 2):
        total += term
        term *= cos(angle) ** 2 * (power + 1) / (power + 2)
    return 2 / pi * (angle + sin(angle) * total) if odd else sin(angle) * total


def _gamma_below(shape: float, x: float) -> float:
    total = term = 1.0
    divisor = shape
    while term > 1e-15 * total:
        divisor += 1
        term *= x / divisor
        total += term
    return total * exp(shape * log(x) - x - lgamma(shape + 1))
