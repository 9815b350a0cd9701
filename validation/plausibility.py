"""The limits of what is possible. They are generous: they catch slips and wrong units, not unusual people."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Limits:
    label: str
    low: float
    high: float
    unit: str

    def problem(self, value: float | None) -> str:
        """Why the value is impossible, or "" where it is possible or absent."""
        if value is None or self.low <= value <= self.high:
            return ""
        return f"{self.label} must be between {self.low:g} and {self.high:g} {self.unit}, not {value:g}."


SBP = Limits("SBP", 25, 350, "mmHg")
# Korotkoff sounds can be heard down to zero.
DBP = Limits("DBP", 0, 250, "mmHg")
MAP = Limits("MAP", 10, 300, "mmHg")
PWV = Limits("PWV", 1, 50, "m/s")
AGE = Limits("Age", 0, 125, "years")
ARM = Limits("Arm circumference", 3, 80, "cm")
HEIGHT = Limits("Height", 30, 260, "cm")
WEIGHT = Limits("Weight", 0.3, 500, "kg")


def pressure_problem(sbp: float | None, dbp: float | None, map: float | None = None) -> str:
    """Why these cannot be one reading in mmHg, or "" where they can. Absent values are not judged."""
    if problem := SBP.problem(sbp) or DBP.problem(dbp) or MAP.problem(map):
        return problem
    if sbp is not None and dbp is not None and dbp >= sbp:
        return f"SBP ({sbp:g}) must be above DBP ({dbp:g}). Are they swapped?"
    if map is not None and ((sbp is not None and map > sbp) or (dbp is not None and map < dbp)):
        return f"MAP ({map:g}) must lie between DBP and SBP."
    return ""
