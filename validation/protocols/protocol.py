"""What a protocol is: a way to pair readings, a judgement of the pairs, and the words that explain both."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from validation.pairing import Pairing, pair_readings
from validation.readings import Dataset
from validation.result import Accuracy, Pair, Requirement, Table


class Unfit(ValueError):
    """The readings are of a kind that a protocol cannot judge. The message says what is missing."""


@dataclass(frozen=True, slots=True)
class Evidence:
    dataset: Dataset
    pairs: tuple[Pair, ...]
    measures: dict[str, Accuracy]


@dataclass(frozen=True, slots=True)
class Judgement:
    requirements: tuple[Requirement, ...]
    tables: tuple[Table, ...] = ()  # the protocol's own, shown after the figures that all protocols share
    notes: tuple[str, ...] = ()  # to be read with the verdict
    deviations: tuple[str, ...] = ()  # how the study departed from the procedure
    subject_sd_limits: dict[str, float] = field(default_factory=dict)  # for each measure, where the protocol sets one


@dataclass(frozen=True, slots=True)
class Protocol:
    key: str
    label: str
    judge: Callable[[Evidence], Judgement]
    method: tuple[str, ...]
    limitations: tuple[str, ...]
    pair: Callable[[Dataset], Pairing] = pair_readings
    quantity: Literal["pressure", "pwv"] = "pressure"
    sequential: bool = False  # whether a session follows R0 T0 R1 … R4
    settings: tuple[str, ...] = ()  # the fields of `Settings` that only some protocols read, and this one does
