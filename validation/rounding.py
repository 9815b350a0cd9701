"""Figures are compared as they are printed: halves go away from zero, and floating point decides nothing."""

from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Context, Decimal

# Far finer than any reading, and far coarser than the noise of subtracting two of them.
NOISE_DIGITS = 9
_HALF_AWAY = Context(prec=400, rounding=ROUND_HALF_UP)


def denoised(value: float) -> float:
    """128.3 − 123.3 is 5, though floating point makes it 5.000000000000014."""
    return round(value, NOISE_DIGITS)


def rounded(value: float, digits: int = 1) -> float:
    exact = Decimal(f"{value:.{NOISE_DIGITS}f}")
    return float(_HALF_AWAY.quantize(exact, Decimal(1).scaleb(-digits))) + 0.0  # adding zero turns −0 into 0


def printed(value: float | None, digits: int = 1) -> str:
    """A figure as every page, table and report shows it."""
    if value is None:
        return "–"
    return f"{rounded(value, digits):.{digits}f}".replace("-", "−")


def digits_for(measure: str) -> int:
    return 2 if measure == "pwv" else 1


def printed_range(ends: tuple[float, float] | None, digits: int = 1) -> str:
    return f"{printed(ends[0], digits)} to {printed(ends[1], digits)}" if ends else "–"


def printed_mean_sd(mean: float, sd: float | None, digits: int = 1) -> str:
    return printed(mean, digits) if sd is None else f"{printed(mean, digits)} ± {printed(sd, digits)}"


def printed_share(count: int, total: int) -> str:
    return f"{printed(100 * count / total)} %" if total else "–"


def listed(items: Sequence[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else items[0]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
