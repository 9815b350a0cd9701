"""A study read once, in a fixed number of queries, with what every format must say of each reading."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any

from django.utils import timezone

from clinic.recordings.methods.catalogue import METHODS
from clinic.recordings.methods.method import Family
from clinic.studies.models import CuffReference, Device, DeviceEstimate, Session, Study, Subject, Use
from clinic.studies.models.readings import observers_mean
from validation.matching import step_number

ESTIMATE_CAUTION = "A cuffless estimate, not a measurement. Not for clinical decisions."
SIMULATED = "Simulated data. No real person or device is described here."


class Kind(StrEnum):
    REFERENCE = "reference"
    DEVICE_READING = "device reading"
    ESTIMATE = "estimate"


@dataclass(frozen=True, slots=True)
class Visit:
    session: Session
    subject: Subject
    number: int  # from 1 within the subject


@dataclass(frozen=True, slots=True)
class Reading:
    """A reference or a device's attempt. `row` holds all of its model's fields."""

    row: Any
    visit: Visit
    kind: Kind
    use: str  # validation, calibration or entry
    sbp: float | None
    dbp: float | None
    device: Device | None = None
    reference_id: int | None = None
    heart_rate: float | None = None
    withheld_reason: str = ""
    pwv_withheld: bool = False  # the attempt was at PWV, not at pressure

    @property
    def key(self) -> str:
        """References and device readings are numbered apart, so the number alone may name one of each."""
        return f"DEV{self.row.id}" if self.device else reference_key(self.row.id)

    @property
    def status(self) -> str:
        return "void" if self.row.void_reason else "withheld" if self.withheld_reason else "recorded"

    @property
    def pressure_withheld(self) -> bool:
        return bool(self.withheld_reason) and not self.pwv_withheld

    def observers(self, quantity: str) -> tuple[float | None, ...]:
        """The two observers' values of "sbp" or "dbp", or nothing where there was no second."""
        if self.device or quantity not in ("sbp", "dbp") or getattr(self.row, f"obs2_{quantity}") is None:
            return ()
        return getattr(self.row, f"obs1_{quantity}"), getattr(self.row, f"obs2_{quantity}")


@dataclass(frozen=True, slots=True)
class Records:
    study: Study
    at: datetime
    subjects: Sequence[Subject]
    visits: Sequence[Visit]
    devices: Sequence[Device]
    readings: Sequence[Reading]  # by subject, visit and time

    def iso(self, moment: datetime | None) -> str:
        """ISO 8601 in the study's zone, with the offset that tells a repeated autumn hour apart."""
        if moment is None:
            return ""
        local = moment.astimezone(self.study.zone)
        if local.second != moment.second:  # an old local mean time, whose offset ISO 8601 cannot write
            local = moment.astimezone(UTC)
        return local.isoformat()


def reference_key(pk: int) -> str:
    return f"REF{pk}"


def read_study(study: Study) -> Records:
    # Each table is read before those that it points to, so a write made meanwhile leaves nothing dangling.
    attempts = _rows(DeviceEstimate, study)
    references = _rows(CuffReference, study)
    sessions = list(Session.objects.filter(subject__study=study))
    subjects = {each.pk: each for each in sorted(study.subjects.all(), key=lambda subject: subject.code)}
    devices = {each.pk: each for each in study.devices.all()}

    visits, counts = {}, Counter[int]()
    for session in sorted(sessions, key=lambda session: subjects[session.subject_id].code):
        counts[session.subject_id] += 1
        visits[session.pk] = Visit(session, subjects[session.subject_id], counts[session.subject_id])
    readings = [_reference(row, visits[row.session_id]) for row in references]
    readings += _attempts(attempts, readings, visits, devices)
    readings.sort(key=_order)
    at = timezone.now().replace(microsecond=0)
    return Records(study, at, [*subjects.values()], [*visits.values()], [*devices.values()], readings)


def _rows(model: type[CuffReference] | type[DeviceEstimate], study: Study) -> list[Any]:
    return list(model.objects.current().filter(session__subject__study=study).order_by().values_list(named=True))


def _use(row: Any, *, calibration: bool) -> str:
    return "calibration" if calibration else "entry" if step_number(row.step) == 0 else "validation"


def _reference(row: Any, visit: Visit) -> Reading:
    use = _use(row, calibration=row.use == Use.CALIBRATION)
    sbp, dbp = observers_mean(row.obs1_sbp, row.obs2_sbp), observers_mean(row.obs1_dbp, row.obs2_dbp)
    return Reading(row, visit, Kind.REFERENCE, use, sbp, dbp)


def _attempts(
    rows: Sequence[Any], references: Sequence[Reading], visits: dict[int, Visit], devices: dict[int, Device]
) -> list[Reading]:
    uses = {each.row.id: each.use for each in references}
    calibrated_at = {
        (each.visit.subject.pk, each.row.taken_at)
        for each in references
        if each.use == Use.CALIBRATION and each.row.taken_at and not each.row.void_reason
    }
    gave_pressure = defaultdict(set)
    for row in rows:
        if not row.withheld_reason:
            gave_pressure[row.device_id].add((row.sbp, row.dbp, row.map) != (None, None, None))
    for_pwv = {pk for pk, device in devices.items() if _is_for_pwv(device, gave_pressure[pk])}

    readings = []
    for row in rows:
        visit, device = visits[row.session_id], devices[row.device_id]
        calibration = uses.get(row.reference_id) == Use.CALIBRATION or (visit.subject.pk, row.taken_at) in calibrated_at
        reading = Reading(
            row,
            visit,
            Kind.ESTIMATE if device.cuffless else Kind.DEVICE_READING,
            _use(row, calibration=calibration),
            row.sbp,
            row.dbp,
            device=device,
            reference_id=row.reference_id if row.reference_id in uses else None,
            heart_rate=row.heart_rate,
            withheld_reason=row.withheld_reason,
            pwv_withheld=bool(row.withheld_reason) and device.pk in for_pwv,
        )
        readings.append(reading)
    return readings


def _is_for_pwv(device: Device, gave_pressure: set[bool]) -> bool:
    """Hardware is known by the readings that it gave, and failing those by the study's protocol."""
    if device.method in METHODS:
        return METHODS[device.method].family is Family.PWV
    return not any(gave_pressure) if gave_pressure else device.study.protocol == "artery2010"


def _order(reading: Reading) -> tuple[Any, ...]:
    row, visit = reading.row, reading.visit
    time_s = row.taken_at.timestamp() if row.taken_at else float("-inf")
    within = (time_s, step_number(row.step) or 0, row.position or 0, reading.device is not None, row.id)
    return visit.subject.code, visit.number, *within
