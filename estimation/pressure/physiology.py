"""A blood pressure, and the limits outside which every method withholds one."""

from dataclasses import dataclass

from estimation.errors import NoResult

SBP_RANGE = (40.0, 300.0)
DBP_RANGE = (20.0, 200.0)
LEAST_PULSE_PRESSURE = 10.0


@dataclass(frozen=True, slots=True)
class Pressure:
    """In mmHg. A method that was given no diastolic value has neither `dbp` nor `map`."""

    sbp: float
    dbp: float | None = None
    map: float | None = None


def mean_pressure(sbp: float, dbp: float) -> float:
    return (sbp + 2 * dbp) / 3


def physiological(sbp: float, dbp: float | None, *, source: str) -> Pressure:
    """Return the pressure unchanged, or raise NoResult with a sentence that opens with `source`."""
    for name, value, (low, high) in (("SBP", sbp, SBP_RANGE), ("DBP", dbp, DBP_RANGE)):
        if value is not None and not low <= value <= high:
            raise NoResult(
                f"{source} gives {name} {value:.1f} mmHg, outside the physiological range of {low:g} to {high:g}."
            )
    if dbp is None:
        return Pressure(float(sbp))
    if sbp - dbp < LEAST_PULSE_PRESSURE:
        raise NoResult(
            f"{source} gives {sbp:.1f}/{dbp:.1f} mmHg, but SBP must be at least {LEAST_PULSE_PRESSURE:g} above DBP."
        )
    return Pressure(float(sbp), float(dbp), float(mean_pressure(sbp, dbp)))
