"""What a protocol is: a way to pair readings, a judgement of the pairs, and the words that explain both."""

from collections.abc import Callable
from dataclasses import dataclass

from validation.pairing import Pairing, pair_readings
from validation.readings import Dataset
from validation.result import Accuracy, Pair, Requirement, Table


@dataclass(frozen=True, slots=True)
class Evidence:
    dataset: Dataset
    pairs: tuple[Pair, ...]
    measures: dict[str, Accuracy]


@dataclass(frozen=True, slots=True)
class Judgement:
    requirements: tuple[Requirement, ...]
    tables: tuple[Table, ...] = ()  # the protocol's own, shown after the figures that all protocols share


@dataclass(frozen=True, slots=True)
class Protocol:
    key: str
    label: str
    judge: Callable[[Evidence], Judgement]
    method: tuple[str, ...]
    limitations: tuple[str, ...]
    pair: Callable[[Dataset], Pairing] = pair_readings
