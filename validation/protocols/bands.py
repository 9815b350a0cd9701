"""Ranges of pressure, and how many subjects or pairs fall in one."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from validation.accuracy import LABELS, values
from validation.protocols import quotas
from validation.protocols.procedure import Sitting
from validation.result import Pair
from validation.rounding import denoised


@dataclass(frozen=True, slots=True)
class Band:
    """A mean of two observers can fall between whole numbers, so neighbouring bands share an edge."""

    words: str
    least: float = -inf
    most: float = inf
    above: float = -inf
    below: float = inf

    def holds(self, value: float) -> bool:
        value = denoised(value)
        return self.least <= value <= self.most and self.above < value < self.below


def up_to(mmhg: int) -> Band:
    return Band(f"of {mmhg} mmHg or less", most=mmhg)


def at_least(mmhg: int) -> Band:
    return Band(f"of {mmhg} mmHg or more", least=mmhg)


def low_medium_high(least: int, most: int) -> tuple[Band, Band, Band]:
    return (
        Band(f"below {least} mmHg", below=least),
        Band(f"of {least}–{most} mmHg", least=least, most=most),
        Band(f"above {most} mmHg", above=most),
    )


def entry_pressure(sitting: Sitting, measure: str) -> float | None:
    entry = sitting.entry
    return None if entry is None else entry.sbp if measure == "sbp" else entry.dbp


def entries(sat: Sequence[Sitting], measure: str, band: Band) -> quotas.Tally:
    whom = f"subjects with entry {LABELS[measure]} {band.words}"
    return quotas.tally(whom, (entry_pressure(each, measure) for each in sat), band.holds)


def references(pairs: Sequence[Pair], measure: str, band: Band) -> quotas.Tally:
    whom = f"pairs with reference {LABELS[measure]} {band.words}"
    return quotas.tally(whom, (values(pair, measure)[0] for pair in pairs), band.holds, "pairs")
