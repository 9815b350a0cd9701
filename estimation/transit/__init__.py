"""Arrival time, the pre-ejection period, transit time and pulse wave velocity."""

from estimation.transit.arx import mirrored_arx
from estimation.transit.indirect import indirect_transit
from estimation.transit.norms import AgeBand, Pep, age_band, group_pep
from estimation.transit.pep import MeasuredPep, PepSource, measure_pep
from estimation.transit.timing import Timing, summarise_timing
from estimation.transit.two_site import TwoSite, foot_to_foot
from estimation.transit.velocity import Pwv, pwv_from_arrival, pwv_from_timing, pwv_from_transit

__all__ = [
    "AgeBand",
    "MeasuredPep",
    "Pep",
    "PepSource",
    "Pwv",
    "Timing",
    "TwoSite",
    "age_band",
    "foot_to_foot",
    "group_pep",
    "indirect_transit",
    "measure_pep",
    "mirrored_arx",
    "pwv_from_arrival",
    "pwv_from_timing",
    "pwv_from_transit",
    "summarise_timing",
]
