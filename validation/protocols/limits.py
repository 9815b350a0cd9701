"""An accuracy limit on a figure that a protocol computes itself."""

from dataclasses import dataclass, replace

from validation.protocols import criteria
from validation.result import Requirement
from validation.rounding import printed, rounded


@dataclass(frozen=True, slots=True)
class Limit:
    most: float
    unit: str = "mmHg"
    signed: bool = False

    def __str__(self) -> str:
        return f"{'within ±' if self.signed else 'at most '}{printed(self.most)} {self.unit}"

    def allows(self, value: float) -> bool:
        return abs(rounded(value)) <= self.most

    def rounding_note(self, value: float) -> str:
        return self.judge("", value, "").note

    def judge(self, name: str, value: float, topic: str, where: str = "") -> Requirement:
        found = criteria.within(name, str(self), value, self.most, unit=self.unit)
        return replace(found, observed=found.observed + where, topic=topic)

    def unknown(self, name: str, lack: str, topic: str, advice: str = "") -> Requirement:
        return Requirement(name, str(self), lack, "unknown", True, advice, topic)
