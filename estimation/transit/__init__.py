"""Arrival time, the pre-ejection period and pulse wave velocity."""

from estimation.transit.norms import AgeBand, Pep, age_band, group_pep
from estimation.transit.timing import Timing, summarise_timing
from estimation.transit.velocity import Pwv, pwv_from_arrival, pwv_from_timing

__all__ = [
    "AgeBand",
    "Pep",
    "Pwv",
    "Timing",
    "age_band",
    "group_pep",
    "pwv_from_arrival",
    "pwv_from_timing",
    "summarise_timing",
]
