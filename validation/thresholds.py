"""The pressures at or above which each guideline speaks of hypertension, for each way of measuring."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from validation.rounding import rounded


class Setting(StrEnum):
    OFFICE = "office"
    HOME = "home"
    AMBULATORY = "ambulatory"


@dataclass(frozen=True, slots=True)
class Threshold:
    sbp: int
    dbp: int

    def __str__(self) -> str:
        return f"{self.sbp}/{self.dbp}"

    def reached_by(self, sbp: float | None, dbp: float | None) -> bool | None:
        """Either pressure suffices, in whole mmHg as printed. None where a missing one might have decided it."""
        pairs = ((sbp, self.sbp), (dbp, self.dbp))
        if any(value is not None and rounded(value, 0) >= limit for value, limit in pairs):
            return True
        return None if sbp is None or dbp is None else False


@dataclass(frozen=True, slots=True)
class Guideline:
    key: str
    label: str
    office: Threshold
    home: Threshold
    awake: Threshold
    asleep: Threshold
    whole_day: Threshold

    def threshold(self, setting: str) -> Threshold:
        """For the mean of all the readings made in that setting."""
        thresholds = {Setting.OFFICE: self.office, Setting.HOME: self.home, Setting.AMBULATORY: self.whole_day}
        return thresholds[Setting(setting)]


ESC_2024 = Guideline(
    "esc2024",
    "ESC 2024",
    office=Threshold(140, 90),
    home=Threshold(135, 85),
    awake=Threshold(135, 85),
    asleep=Threshold(120, 70),
    whole_day=Threshold(130, 80),
)
ACC_AHA = Guideline(
    "acc-aha",
    "ACC/AHA",
    office=Threshold(130, 80),
    home=Threshold(130, 80),
    awake=Threshold(130, 80),
    asleep=Threshold(110, 65),
    whole_day=Threshold(125, 75),
)
GUIDELINES: Mapping[str, Guideline] = {guideline.key: guideline for guideline in (ESC_2024, ACC_AHA)}
