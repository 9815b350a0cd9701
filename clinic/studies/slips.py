"""Values that are possible, and more likely to be a slip of the hand. The person who typed them decides."""

from dataclasses import dataclass

from validation.plausibility import pressure_problem


@dataclass(frozen=True, slots=True)
class Usual:
    label: str
    low: float
    high: float
    jump: float  # from one reading to the next
    unit: str

    def doubt(self, value: float | None, last: float | None) -> str:
        if value is None:
            return ""
        if value < self.low:
            return f"{self.label} {value:g} is very low. Is a digit missing?"
        if value > self.high:
            return f"{self.label} {value:g} is very high. Is there an extra or a wrong digit?"
        if last is not None and abs(value - last) > self.jump:
            return f"{self.label} {value:g} is more than {self.jump:g} {self.unit} from the last reading."
        return ""


SBP = Usual("SBP", 70, 250, 30, "mmHg")
DBP = Usual("DBP", 30, 150, 20, "mmHg")
PWV = Usual("PWV", 3, 25, 3, "m/s")
LEAST_PULSE_PRESSURE_MMHG = 15


def swapped(sbp: float | None, dbp: float | None) -> bool:
    """Whether the two are impossible as typed, and an ordinary reading the other way round."""
    if sbp is None or dbp is None or sbp >= dbp:
        return False
    return not (pressure_problem(dbp, sbp) or SBP.doubt(dbp, None) or DBP.doubt(sbp, None))


def pressure_doubts(
    sbp: float | None, dbp: float | None, last_sbp: float | None = None, last_dbp: float | None = None
) -> list[str]:
    doubts = [SBP.doubt(sbp, last_sbp), DBP.doubt(dbp, last_dbp)]
    if sbp is not None and dbp is not None and sbp - dbp < LEAST_PULSE_PRESSURE_MMHG:
        doubts.append(f"SBP and DBP are only {sbp - dbp:g} mmHg apart.")
    return [doubt for doubt in doubts if doubt]
