"""The VS domain of SDTM, and SUPPVS for what has no standard variable."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from clinic.exports.archive import zip_of
from clinic.exports.records import ESTIMATE_CAUTION, Kind, Reading, Records, reference_key
from clinic.spreadsheets import Cell, Sheet
from clinic.studies.models import ReferenceMethod, Study, Subject

VS = (
    *("STUDYID", "DOMAIN", "USUBJID", "SPDEVID", "VSSEQ", "VSGRPID", "VSSPID", "VSLNKGRP", "VSTESTCD", "VSTEST"),
    *("VSCAT", "VSSCAT", "VSPOS", "VSORRES", "VSORRESU", "VSSTRESC", "VSSTRESN", "VSSTRESU", "VSSTAT", "VSREASND"),
    *("VSLOC", "VSLAT", "VSLOBXFL", "VSDRVFL", "VISITNUM", "VSDTC"),
)
SUPPVS = ("STUDYID", "RDOMAIN", "USUBJID", "IDVAR", "IDVARVAL", "QNAM", "QLABEL", "QVAL", "QORIG", "QEVAL")
QUALIFIERS = {  # label and origin
    "SIMULFL": ("Simulated Data Flag", "Assigned"),
    "ESTIMFL": ("Cuffless Estimate Flag", "Assigned"),
    "DEVNAME": ("Device Name", "Assigned"),
    "REFMETH": ("Reference Method", "Protocol"),
    "VOIDFL": ("Void Reading Flag", "Collected"),
    "VOIDREAS": ("Reason Voided", "Collected"),
    "VOIDRES": ("Result Before It Was Voided", "Collected"),
    "WITHREAS": ("Reason Withheld Before It Was Voided", "Collected"),
    "OBS1RES": ("Result of First Observer", "Collected"),
    "OBS2RES": ("Result of Second Observer", "Collected"),
    "SUBJSTAT": ("Subject Withdrawn or Excluded", "Collected"),
    "PHASE": ("Test Phase", "Collected"),
    "SETTING": ("Setting Outside the Office", "Collected"),
    "ASLEEPFL": ("Asleep Flag", "Collected"),
    "CALSYSBP": ("Calibration Systolic Pressure (mmHg)", "Collected"),
    "CALDIABP": ("Calibration Diastolic Pressure (mmHg)", "Collected"),
    "CALAGE": ("Time Since Calibration (s)", "Derived"),
    "VSREASND": ("Reason Not Performed", "Collected"),
}
TEXT_BYTES = 199  # SDTM's 200, less the apostrophe that may guard a cell
NOTES = f"""\
VSGRPID names a reading. VSLNKGRP joins a device reading to the reference recorded with it. VSSPID is the step.
VSCAT is REFERENCE, DEVICE READING or ESTIMATE. Of the last: {ESTIMATE_CAUTION}
VSSCAT is VALIDATION, or CALIBRATION or ENTRY, which are never scored.
An attempt that gave no number is NOT DONE. So is a void reading, whose value is kept in SUPPVS as VOIDRES.
With two observers, a reference is their mean (VSDRVFL = Y), and SUPPVS has each one's value.
Long text continues in SUPPVS under numbered names, such as VSREASN1. Join the pieces with nothing between.
PWV in m/sec extends the VS code lists. No other domain and no define.xml is included.
"""


class Test(NamedTuple):
    code: str
    name: str
    unit: str
    quantity: str


SYSBP = Test("SYSBP", "Systolic Blood Pressure", "mmHg", "sbp")
DIABP = Test("DIABP", "Diastolic Blood Pressure", "mmHg", "dbp")
MAP = Test("MAP", "Mean Arterial Pressure", "mmHg", "map")
PULSE = Test("PULSE", "Pulse Rate", "beats/min", "heart_rate")
PWV = Test("PWV", "Pulse Wave Velocity", "m/sec", "pwv_m_s")


def write(records: Records) -> bytes:
    study = records.study
    study_id = f"{'SIMULATED' if study.simulated else 'STUDY'}{study.pk}"
    named = {each.reference_id for each in records.readings}
    vs: list[list[Cell]] = []
    supp: list[list[Cell]] = []
    counts = Counter[str]()
    for reading in records.readings:
        if not (results := list(_results(reading))):
            continue
        subject_id = f"{study_id}-{reading.visit.subject.code}"
        linked = reading.reference_id if reading.device else reading.row.id if reading.row.id in named else None
        shared: dict[str, Cell] = {
            "STUDYID": study_id,
            "DOMAIN": "VS",
            "USUBJID": subject_id,
            "SPDEVID": f"DEVICE{reading.device.pk}" if reading.device else "",
            "VSGRPID": reading.key,
            "VSSPID": reading.row.step,
            "VSLNKGRP": reference_key(linked) if linked else "",
            "VSCAT": reading.kind.upper(),
            "VSSCAT": reading.use.upper(),
            "VSPOS": reading.visit.session.posture.upper(),
            "VISITNUM": reading.visit.number,
            "VSDTC": records.iso(reading.row.taken_at),
        }
        parent = (study_id, "VS", subject_id)
        supp += ([*parent, "VSGRPID", reading.key, *each] for each in _qualifiers(_of_reading(reading, study)))
        for test, value in results:
            counts[subject_id] += 1
            variables, extra = _of_result(reading, test, value)
            record = shared | variables | _location(reading, test, study) | {"VSSEQ": counts[subject_id]}
            vs.append([record.get(name) for name in VS])
            supp += ([*parent, "VSSEQ", counts[subject_id], *each] for each in _qualifiers(extra))
    return zip_of(records, [Sheet("vs", VS, vs), Sheet("suppvs", SUPPVS, supp)], NOTES)


def _results(reading: Reading) -> Iterator[tuple[Test, float | None]]:
    for test, value, withheld in (
        (SYSBP, reading.sbp, reading.pressure_withheld),
        (DIABP, reading.dbp, reading.pressure_withheld),
        (MAP, reading.row.map, False),
        (PULSE, reading.heart_rate, False),
        (PWV, reading.row.pwv_m_s, reading.pwv_withheld),
    ):
        if value is not None or withheld:
            yield test, value


def _of_result(reading: Reading, test: Test, value: float | None) -> tuple[dict[str, Cell], dict[str, Cell]]:
    """Standard variables, and qualifiers. A void value stays out of VS, where a reader of VS alone would use it."""
    variables: dict[str, Cell] = {"VSTESTCD": test.code, "VSTEST": test.name}
    observers = reading.observers(test.quantity)
    extra: dict[str, Cell] = dict(zip(("OBS1RES", "OBS2RES"), observers, strict=False))
    if reading.row.void_reason:
        variables |= {"VSSTAT": "NOT DONE", "VSREASND": "VOID"}
        extra["VOIDRES"] = value
    elif value is None:
        reason = next(pieces(reading.withheld_reason))
        variables |= {"VSSTAT": "NOT DONE", "VSREASND": reason}
        extra["VSREASND"] = reading.withheld_reason.removeprefix(reason)
    else:
        variables |= {"VSORRES": value, "VSSTRESC": value, "VSSTRESN": value}
        variables |= {"VSORRESU": test.unit, "VSSTRESU": test.unit}
        variables["VSDRVFL"] = "Y" if observers and None not in observers else ""
    return variables, extra


def _location(reading: Reading, test: Test, study: Study) -> dict[str, Cell]:
    """The session's arm is where the cuff was. It says nothing of a line or a cuffless sensor."""
    cuffs = (ReferenceMethod.TWO_OBSERVERS, ReferenceMethod.ONE_CUFF)
    cuffed = reading.kind is Kind.DEVICE_READING if reading.device else study.reference_method in cuffs
    arm = reading.visit.session.arm
    return {"VSLOC": "ARM", "VSLAT": arm.upper()} if arm and cuffed and test.unit == "mmHg" else {}


def _of_reading(reading: Reading, study: Study) -> dict[str, Cell]:
    row, session, status = reading.row, reading.visit.session, reading.visit.subject.status
    values: dict[str, Cell] = {
        "SIMULFL": "Y" if study.simulated else "",
        "SUBJSTAT": "" if status == Subject.Status.ENROLLED else status.upper(),
        "PHASE": session.phase,
        "SETTING": "" if session.setting == "office" else session.setting.upper(),
    }
    if row.void_reason:
        values |= {"VOIDFL": "Y", "VOIDREAS": row.void_reason, "WITHREAS": reading.withheld_reason}
    if not reading.device:
        return values | {"REFMETH": study.reference_method.replace("_", " ").upper()}
    return values | {
        "DEVNAME": reading.device.name,
        "ESTIMFL": "Y" if reading.kind is Kind.ESTIMATE else "",
        "ASLEEPFL": {True: "Y", False: "N"}.get(row.asleep),
        "CALSYSBP": row.calibration_sbp,
        "CALDIABP": row.calibration_dbp,
        "CALAGE": row.calibration_age_s,
    }


def _qualifiers(values: dict[str, Cell]) -> Iterator[tuple[Cell, ...]]:
    """QNAM to QEVAL for each value that is filled in."""
    for name, value in values.items():
        if value is None or value == "":
            continue
        label, origin = QUALIFIERS[name]
        first = 1 if name in VS else 0  # a standard variable holds the first piece itself
        parts: list[Cell] = [*pieces(value)] if isinstance(value, str) else [value]
        for number, piece in enumerate(parts, first):
            suffix = str(number or "")
            yield name[: 8 - len(suffix)] + suffix, label, piece, origin, ""


def pieces(text: str) -> Iterator[str]:
    """Pieces that fit an SDTM variable and join to give the text. A cut comes before a space where it can."""
    while text:
        piece = text[:TEXT_BYTES].encode()[:TEXT_BYTES].decode(errors="ignore")
        if piece != text:
            piece = piece.rpartition(" ")[0].rstrip(" ") or piece
        yield piece
        text = text[len(piece) :]
