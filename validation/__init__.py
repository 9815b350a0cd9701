"""Readings in, verdicts out. Opens no file, and imports neither Django nor `estimation`."""

from validation.comparison import compare
from validation.evaluation import evaluate
from validation.protocols import DEFAULT_PROTOCOL, PROTOCOLS
from validation.protocols.protocol import Protocol, Unfit
from validation.readings import Dataset
from validation.result import Comparison, Result

__all__ = [
    "DEFAULT_PROTOCOL",
    "PROTOCOLS",
    "Comparison",
    "Dataset",
    "Protocol",
    "Result",
    "Unfit",
    "compare",
    "evaluate",
]
