"""The reference and the device's reading in one row of a readings table."""

import re
from dataclasses import dataclass
from datetime import datetime

from clinic.imports.row_reader import NO_PRESSURE, Pressure, RowReader
from validation import plausibility
from validation.readings import DeviceReading, Observation, Reference

_DEVICE_FIELDS = ("device_sbp", "device_dbp", "device_bp", "device_map", "device_pwv")
_REFERENCE_FIELDS = tuple(
    f"{source}_{what}" for source in ("ref", "obs1", "obs2") for what in ("sbp", "dbp", "bp", "map", "pwv")
)
DEVICE_ERROR = re.compile(
    r"(e|ee|er|err|error|fehler|erreur|errore|erro|fout)[ .:-]*\d{0,3}|fail(ed|ure)?|no reading", re.I
)
STEP = re.compile(r"([RT])[ _-]?(\d{1,3})", re.I)
_ROUNDING_MMHG = 1.0


@dataclass(frozen=True, slots=True)
class Moment:
    """What the rows of both layouts say of when a reading was taken."""

    time: datetime | None
    step: str = ""


def has_reference(row: RowReader) -> bool:
    return row.has_any(_REFERENCE_FIELDS)


def has_device_values(row: RowReader) -> bool:
    return row.has_any(_DEVICE_FIELDS)


def read_reference(row: RowReader, moment: Moment, *, observed: bool) -> Reference:
    """`observed` says that the table has observers' columns."""
    earlier_problems = len(row.problems)
    pressure = row.pressure("ref_")
    pwv_m_s = row.number("ref_pwv", plausibility.PWV)
    observers: tuple[Observation, ...] = ()
    if observed and (heard := (row.pressure("obs1_"), row.pressure("obs2_"))) != (NO_PRESSURE, NO_PRESSURE):
        observers = tuple(Observation(each.sbp, each.dbp) for each in heard)
        if len(row.problems) == earlier_problems:
            sbp = _mean(row, "sbp", heard[0].sbp, heard[1].sbp, pressure.sbp)
            pressure = Pressure(sbp, _mean(row, "dbp", heard[0].dbp, heard[1].dbp, pressure.dbp), pressure.map)
    lacks_sbp = pressure.sbp is None and (pressure.dbp is not None or row.text("device_sbp") or row.text("device_bp"))
    if len(row.problems) == earlier_problems and (lacks_sbp or (pressure == NO_PRESSURE and pwv_m_s is None)):
        row.complain("obs1_sbp" if observed else "ref_sbp", "The reference reading is missing.")
    return Reference(
        f"ref-{row.place}",
        row.cell("subject"),
        sbp=pressure.sbp,
        dbp=pressure.dbp,
        map=pressure.map,
        pwv_m_s=pwv_m_s,
        observers=observers,
        time=moment.time,
        session=row.text("session"),
        step=moment.step,
        phase=row.text("phase"),
    )


def read_device(row: RowReader, moment: Moment, *, reference_id: str = "") -> DeviceReading:
    pressure, pwv_m_s, withheld_reason = NO_PRESSURE, None, ""
    written = filter(None, map(row.text, _DEVICE_FIELDS))
    if DEVICE_ERROR.fullmatch(first := next(written, "")) and all(map(DEVICE_ERROR.fullmatch, written)):
        withheld_reason = f"The device showed {first}"
    else:
        pressure, pwv_m_s = row.pressure("device_"), row.number("device_pwv", plausibility.PWV)
        if pressure == NO_PRESSURE and pwv_m_s is None:
            withheld_reason = "The device gave no reading"
    calibration = row.pressure("calibration_")
    return DeviceReading(
        f"device-{row.place}",
        row.cell("subject"),
        sbp=pressure.sbp,
        dbp=pressure.dbp,
        map=pressure.map,
        pwv_m_s=pwv_m_s,
        time=moment.time,
        session=row.text("session"),
        step=moment.step,
        phase=row.text("phase"),
        reference_id=reference_id,
        calibration_sbp=calibration.sbp,
        calibration_dbp=calibration.dbp,
        withheld_reason=withheld_reason,
    )


def _mean(row: RowReader, what: str, first: float | None, second: float | None, stated: float | None) -> float | None:
    if first is None and second is None:
        return stated
    if first is None or second is None:
        absent = 1 if first is None else 2
        row.complain(f"obs{absent}_{what}", f"Observer {absent}'s {what.upper()} is missing.")
        return None
    mean = (first + second) / 2
    if stated is not None and abs(stated - mean) > _ROUNDING_MMHG:
        row.complain(f"ref_{what}", f"The reference ({stated:g}) is not the mean of the observers ({mean:g}).")
    return mean
