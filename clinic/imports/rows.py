"""The rows of a file and the rows of a study in one shape, so that they can be compared."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta, tzinfo
from typing import Any

from clinic.imports.imported import Imported, MonitorReading
from clinic.imports.models import UNDONE, Upload
from clinic.studies.models import CuffReference, DeviceEstimate, Session, Study
from validation.readings import DeviceReading, Observation, Reference

REFERENCE_VALUES = ("obs1_sbp", "obs1_dbp", "obs2_sbp", "obs2_dbp", "map", "pwv_m_s")
READING_VALUES = ("sbp", "dbp", "map", "pwv_m_s")
_READING_EXTRAS = ("calibration_sbp", "calibration_dbp", "withheld_reason")
_HOME_SERIES = timedelta(days=7)
_AMBULATORY_GAP = timedelta(hours=12)

Key = tuple[Any, ...]


@dataclass(eq=False, slots=True)
class Stored:
    """A reading in the study. It is recognised by the values that it has, and by those that it came with."""

    pk: int
    session_id: int
    is_reference: bool
    keys: set[Key]
    moment: tuple[datetime | None, str]  # time and step
    position: float | None
    void: bool
    reference: "Stored | None" = None
    has_reading: bool = False  # a reference that a reading of this device names
    claimed: bool = False


@dataclass(eq=False, slots=True)
class Row:
    """A reference or a device reading in the file."""

    line: int
    is_reference: bool
    phase: str
    values: dict[str, Any]  # the model's fields
    reference: "Row | None" = None
    twin: Stored | None = None
    key: Key = field(init=False)

    def __post_init__(self) -> None:
        self.key = _key(self.is_reference, self.phase, self.values)

    @property
    def moment(self) -> tuple[datetime | None, str]:
        return self.values["taken_at"], self.values["step"]


@dataclass(eq=False, slots=True)
class Visit:
    subject: str
    rows: list[Row]
    session_id: int | None = None  # where the study has this visit already


def _key(is_reference: bool, phase: str, values: dict[str, Any]) -> Key:
    names = REFERENCE_VALUES if is_reference else READING_VALUES
    return is_reference, phase, values["taken_at"], values["step"], *map(values.get, names)


def visits_in(imported: Imported, upload: Upload) -> list[Visit]:
    if imported.layout == "monitor":
        return list(_monitor_visits(imported.monitor_readings, upload))
    return _office_visits(imported, upload.study.zone)


def _office_visits(imported: Imported, zone: tzinfo) -> list[Visit]:
    """One for each subject, named session, day and phase."""
    visits: dict[Key, list[Row]] = defaultdict(list)

    def add(source: Reference | DeviceReading, values: dict[str, Any], reference: Row | None = None) -> Row:
        values |= {"taken_at": source.time, "step": source.step, "position": source.position}
        row = Row(int(source.id.split("-")[1]), isinstance(source, Reference), source.phase, values, reference)
        day = source.time and source.time.astimezone(zone).date()
        visits[source.subject, source.session, day, source.phase].append(row)
        return row

    references = {}
    for each in imported.references:
        first, second = each.observers or (Observation(each.sbp, each.dbp), Observation())
        heard = (first.sbp, first.dbp, second.sbp, second.dbp, each.map, each.pwv_m_s)
        references[each.id] = add(each, dict(zip(REFERENCE_VALUES, heard, strict=True)))
    for reading in imported.readings:
        values = {name: getattr(reading, name) for name in (*READING_VALUES, *_READING_EXTRAS)}
        add(reading, values, references.get(reading.reference_id))
    return [Visit(key[0], rows) for key, rows in visits.items()]


def _monitor_visits(readings: Sequence[MonitorReading], upload: Upload) -> Iterator[Visit]:
    """The sessions that the file names; else a week of home readings, or an unbroken ambulatory recording."""
    latest: dict[tuple[str, str], Visit] = {}
    for each in readings:
        visit = latest.get((each.subject, each.session))
        if visit is None or (not each.session and _is_over(visit, each.time, upload.setting)):
            visit = latest[each.subject, each.session] = Visit(each.subject or upload.subject_code, [])
            yield visit
        values = {name: getattr(each, name) for name in ("sbp", "dbp", "map", "heart_rate", "asleep")}
        visit.rows.append(Row(each.row, False, "", values | {"taken_at": each.time, "step": "", "position": None}))


def _is_over(visit: Visit, time: datetime, setting: str) -> bool:
    if setting == Session.Setting.HOME:
        return time - visit.rows[0].values["taken_at"] >= _HOME_SERIES
    return time - visit.rows[-1].values["taken_at"] > _AMBULATORY_GAP


def stored_rows(upload: Upload) -> dict[str, list[Stored]]:
    """Each subject's references and readings of this device. One voided by hand counts, so that it stays void."""
    by_subject: dict[str, list[Stored]] = defaultdict(list)
    references: dict[int, Stored] = {}
    shared = ("id", "session_id", "session__subject__code", "session__phase", "taken_at", "step", "position")
    for rows, names in (
        (CuffReference.objects.filter(session__subject__study=upload.study), REFERENCE_VALUES),
        (DeviceEstimate.objects.filter(device=upload.device), (*READING_VALUES, "reference_id")),
    ):
        is_reference = rows.model is CuffReference
        originals = _before_correction(upload.study, rows.model._meta.label_lower)
        entered = rows.filter(analysis=None).exclude(void_reason__startswith=UNDONE).order_by("id")
        for row in entered.values(*shared, "void_reason", *names):
            versions = (row, row | originals[row["id"]]) if row["id"] in originals else (row,)
            keys = {_key(is_reference, row["session__phase"], version) for version in versions}
            moment, void = (row["taken_at"], row["step"]), bool(row["void_reason"])
            stored = Stored(row["id"], row["session_id"], is_reference, keys, moment, row["position"], void)
            if is_reference:
                references[stored.pk] = stored
            elif reference := references.get(row["reference_id"]):
                stored.reference, reference.has_reading = reference, True
            by_subject[row["session__subject__code"]].append(stored)
    return by_subject


def _before_correction(study: Study, record_type: str) -> dict[int, dict[str, Any]]:
    originals: dict[int, dict[str, Any]] = defaultdict(dict)
    newest_first = study.events.filter(verb="corrected", record_type=record_type).order_by("-id")
    for pk, old in newest_first.values_list("record_id", "old"):
        originals[pk] |= old
        if old.get("taken_at"):
            originals[pk]["taken_at"] = datetime.fromisoformat(old["taken_at"])
    return originals
