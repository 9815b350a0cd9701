"""The groups into which subjects and readings are sorted for description. Protocols have their own."""

from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise

from validation.rounding import denoised

SEXES = {"F": "Female", "M": "Male"}
NOT_RECORDED = "Not recorded"


@dataclass(frozen=True, slots=True)
class Bands:
    edges: tuple[int, ...]  # an edge belongs to the band above it
    unit: str

    def index(self, value: float) -> int:
        return bisect_right(self.edges, denoised(value))

    @property
    def labels(self) -> list[str]:
        inner = [f"{low} to under {high} {self.unit}" for low, high in pairwise(self.edges)]
        return [f"under {self.edges[0]} {self.unit}", *inner, f"{self.edges[-1]} {self.unit} or more"]


AGES = Bands((18, 30, 45, 60, 75), "years")
ARMS = Bands((22, 27, 32, 37, 42), "cm")
LEVELS = {
    "sbp": Bands((100, 120, 140, 160), "mmHg"),
    "dbp": Bands((60, 80, 90, 100), "mmHg"),
    "map": Bands((70, 90, 110), "mmHg"),
    "pwv": Bands((6, 8, 10), "m/s"),
}
