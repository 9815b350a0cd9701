"""The tables of the workbook and of the CSV files. Each column is named, explained and filled in one place."""

import json
from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from clinic.exports.records import ESTIMATE_CAUTION, Records, reference_key
from clinic.spreadsheets import Cell, Sheet


class Column(NamedTuple):
    name: str
    meaning: str
    value: Callable[[Any], Cell]


def _field(name: str, meaning: str, path: str = "") -> Column:
    return Column(name, meaning, attrgetter(path or name))


def _stored(name: str, meaning: str) -> Column:
    return _field(name, meaning, f"row.{name}")


def _yes(flag: bool | None) -> str:
    return "" if flag is None else "yes" if flag else "no"


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False) if value else ""


TIME = "ISO 8601 in the study's time zone, with its offset. Empty where the source gave none."
SUBJECTS = (
    _field("subject", "The subject's code in this study. It is text.", "code"),
    _field("sex", "F or M"),
    _field("age", "Years"),
    _field("height_cm", "Height"),
    _field("weight_kg", "Weight"),
    _field("arm_cm", "Arm circumference"),
    _field("cuff", "The device's cuff used on this arm"),
    _field("path_length_cm", "From the jugular notch to the pulse sensor"),
    Column("conditions", "Risk factors, with semicolons between", lambda subject: "; ".join(subject.conditions)),
    _field("group", "Pregnancy group"),
    Column("consented_on", "Date of consent", lambda subject: str(subject.consented_on or "")),
    _field("status", "enrolled, withdrawn or excluded"),
    _field("status_reason", "Why the subject was withdrawn or excluded"),
)
DEVICES = (
    _field("device", "Its name in this study", "name"),
    _field("description", "Maker, model and firmware"),
    Column("cuffless", "If yes, its readings are estimates", lambda device: _yes(device.cuffless)),
    _field("method", "The built-in method. Empty for hardware."),
    Column("settings", "The method's settings, as JSON", lambda device: _json(device.settings)),
    Column("cuffs", "Its cuffs and their arm ranges, as JSON", lambda device: _json(device.cuffs)),
    _field("change_interval_s", "The time within which the maker says that a change is followed"),
    _field("stability_period_h", "The length of each period in which accuracy is judged"),
)
REFERENCE_VALUES = (
    _field("sbp", "Systolic pressure in mmHg: the mean of the observers"),
    _field("dbp", "Diastolic pressure in mmHg: the mean of the observers"),
    _stored("obs1_sbp", "The first observer's SBP, or that of the only cuff or line"),
    _stored("obs1_dbp", "The first observer's DBP, or that of the only cuff or line"),
    _stored("obs2_sbp", "The second observer's SBP"),
    _stored("obs2_dbp", "The second observer's DBP"),
)
DEVICE_VALUES = (
    _field("device", "The device's name", "device.name"),
    _field("sbp", "Systolic pressure in mmHg"),
    _field("dbp", "Diastolic pressure in mmHg"),
)
DEVICE_DETAILS = (
    _stored("pwv_low_m_s", "The low end of the PWV's range"),
    _stored("pwv_high_m_s", "The high end of the PWV's range"),
    _stored("heart_rate", "Beats a minute"),
    Column("asleep", "Where a diary or the monitor says", lambda reading: _yes(reading.row.asleep)),
    _stored("arrival_s", "Pulse arrival time"),
    _stored("transit_s", "Pulse transit time"),
    _stored("calibration_sbp", "The SBP that the device was calibrated to"),
    _stored("calibration_dbp", "The DBP that the device was calibrated to"),
    _stored("calibration_age_s", "Time since that calibration"),
    Column(
        "reference",
        "The id of the reference recorded with it. Empty where step or time decides the pairing.",
        lambda reading: reference_key(reading.reference_id) if reading.reference_id else "",
    ),
    _stored("withheld_reason", "Why the attempt gave no reading"),
)


def _sessions(records: Records) -> tuple[Column, ...]:
    return (
        _field("session", "The session's number on this site", "session.pk"),
        _field("subject", "The subject's code", "subject.code"),
        _field("visit", "Its place among the subject's sessions, from 1", "number"),
        Column("started_at", TIME, lambda visit: records.iso(visit.session.started_at)),
        _field("setting", "office, home or ambulatory", "session.setting"),
        _field("posture", "sitting, supine or standing", "session.posture"),
        _field("arm", "left or right", "session.arm"),
        _field("phase", "The test phase", "session.phase"),
    )


def _readings(records: Records, values: Sequence[Column], details: Sequence[Column] = ()) -> tuple[Column, ...]:
    return (
        _field("id", "Names the reading in every format", "key"),
        _field("subject", "The subject's code", "visit.subject.code"),
        _field("subject_status", "Only an enrolled subject's readings are scored", "visit.subject.status"),
        _field("session", "The session's number on this site", "row.session_id"),
        Column("taken_at", TIME, lambda reading: records.iso(reading.row.taken_at)),
        _stored("step", "Its step in a sequence, such as R1 or T1"),
        _field("kind", f"reference, device reading or estimate. Of the last: {ESTIMATE_CAUTION}"),
        _field("use", "validation; or calibration or entry (R0, T0), which are never scored"),
        _field("status", "recorded; withheld, if the attempt gave no number; or void, if it must not be used"),
        *values,
        _stored("map", "Mean arterial pressure in mmHg"),
        _stored("pwv_m_s", "Pulse wave velocity"),
        *details,
        _stored("void_reason", "Why it was voided"),
        _field("analysis", "The number of the analysis that worked it out, if any", "row.analysis_id"),
    )


def _study(records: Records) -> tuple[Column, ...]:
    return (
        _field("study", "The study's name", "name"),
        _field("sponsor", "The organisation named on reports"),
        _field("protocol", "The protocol by which devices are judged", "rules.label"),
        _field("reference_method", "two_observers, one_cuff, arterial_line or finger_cuff"),
        _field("population", "general, special or pregnancy"),
        _field("time_zone", "The zone of every time"),
        _field("pairing_window_s", "The longest time between a device reading and its reference"),
        _field("reference_equipment", "As the study describes it"),
        _field("funding", "As the study describes it"),
        _field("deviations", "Deviations from the protocol that the readings cannot show"),
        Column("recruiting", "If yes, the data are interim", lambda study: _yes(study.recruiting)),
        Column("locked", "If yes, the data were closed to changes", lambda study: _yes(study.locked)),
        Column("exported_at", "When this file was made", lambda _: records.iso(records.at)),
    )


def tables(records: Records) -> list[Sheet]:
    """Every row says whether it is simulated, because tables get parted from one another."""
    flag = _yes(records.study.simulated)
    simulated = Column("simulated", "If yes, no real person or device is described", lambda _: flag)
    references = [each for each in records.readings if not each.device]
    attempts = [each for each in records.readings if each.device]
    contents: dict[str, tuple[Sequence[Column], Iterable[Any]]] = {
        "study": (_study(records), [records.study]),
        "subjects": (SUBJECTS, records.subjects),
        "sessions": (_sessions(records), records.visits),
        "devices": (DEVICES, records.devices),
        "references": (_readings(records, REFERENCE_VALUES), references),
        "device_readings": (_readings(records, DEVICE_VALUES, DEVICE_DETAILS), attempts),
    }
    sheets, meanings = [], []
    for name, (own, items) in contents.items():
        columns = (own[0], simulated, *own[1:])
        rows = [[column.value(item) for column in columns] for item in items]
        sheets.append(Sheet(name, [column.name for column in columns], rows))
        meanings += [(name, column.name, column.meaning) for column in columns]
    return [*sheets, Sheet("columns", ("table", "column", "meaning"), meanings)]
