"""An accuracy limit on a figure that a protocol computes itself."""

from dataclasses import dataclass

from validation.result import Requirement
from validation.rounding import denoised, printed, rounded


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
        if self.allows(value) and abs(denoised(value)) > self.most:
            return f"Rounding decided this: unrounded, it is {printed(value, 4)} {self.unit}."
        return ""

    def judge(self, name: str, value: float, topic: str, where: str = "") -> Requirement:
        observed = f"{printed(value)} {self.unit}{where}"
        note = self.rounding_note(value)
        return Requirement(name, str(self), observed, "met" if self.allows(value) else "unmet", True, note, topic)

    def unknown(self, name: str, lack: str, topic: str, advice: str = "") -> Requirement:
        return Requirement(name, str(self), lack, "unknown", True, advice, topic)
