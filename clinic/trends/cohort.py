"""Each patient's latest pressure and PWV, and their change, from means that the database takes."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import Avg, Q, QuerySet

from clinic.studies.models import Session, Study, Subject
from clinic.trends.tracks import SETTING_NAMES, change, signed
from clinic.trends.visits import Source, device_readings, device_sources, reference_source, references
from estimation.transit import age_band
from validation.ambulatory import Reading, summarise
from validation.thresholds import Guideline, Setting, Threshold

Columns = tuple[QuerySet[Any], tuple[str, ...]]  # readings, and the fields to average


class Mean(NamedTuple):
    session_id: int
    source: Source
    values: Sequence[float | None]


class When(NamedTuple):
    order: int
    subject_id: int
    started_at: datetime | None
    setting: str


@dataclass(frozen=True)
class Latest:
    mean: Mean
    when: When
    before: Mean | None  # of the same source and setting
    since: datetime | None

    @property
    def setting_name(self) -> str:
        return SETTING_NAMES[Setting(self.when.setting)]

    def change(self, index: int, digits: int = 0) -> float | None:
        return change(self.mean.values[index], self.before.values[index], digits) if self.before else None


@dataclass(frozen=True)
class Patient:
    pk: int
    code: str
    age: float | None
    status: str
    pressure: Latest | None
    pwv: Latest | None
    threshold: Threshold | None
    enough: bool = True

    @property
    def sbp(self) -> float | None:
        return self.pressure.mean.values[0] if self.pressure else None

    @property
    def dbp(self) -> float | None:
        return self.pressure.mean.values[1] if self.pressure else None

    @property
    def raised(self) -> bool | None:
        return self.threshold.reached_by(self.sbp, self.dbp) if self.threshold else None

    @property
    def pressure_excess(self) -> float | None:
        if self.pressure is None or self.threshold is None:
            return None
        pairs = zip(self.pressure.mean.values, (self.threshold.sbp, self.threshold.dbp), strict=True)
        return max((value - limit for value, limit in pairs if value is not None), default=None)

    @property
    def pressure_change(self) -> str:
        return "/".join(signed(self.pressure.change(index)) for index in (0, 1)) if self.pressure else ""

    @property
    def pwv_excess(self) -> float | None:
        """Over the 90th centile for the age."""
        if self.pwv is None or self.age is None:
            return None
        return change(self.pwv.mean.values[0], age_band(self.age).p90_m_s, 1)

    @property
    def pwv_change(self) -> str:
        return signed(self.pwv.change(0, 1), 1) if self.pwv else ""


class Order(NamedTuple):
    label: str
    explanation: str
    key: Callable[[Patient], float | None]
    by_pwv: bool = False


ORDERS = {
    "raised-bp": Order(
        "Raised BP",
        "Furthest above the threshold for the setting first, by systolic or diastolic pressure.",
        lambda patient: patient.pressure_excess,
    ),
    "rising-bp": Order(
        "Rising BP",
        "Largest rise in systolic pressure since the last visit first.",
        lambda patient: patient.pressure.change(0) if patient.pressure else None,
    ),
    "raised-pwv": Order(
        "Raised PWV",
        "Furthest above the 90th centile for the age first.",
        lambda patient: patient.pwv_excess,
        by_pwv=True,
    ),
    "rising-pwv": Order(
        "Rising PWV",
        "Largest rise in PWV since the last visit first.",
        lambda patient: patient.pwv.change(0, 1) if patient.pwv else None,
        by_pwv=True,
    ),
}


def ranked(study: Study, guideline: Guideline, order: Order) -> list[int]:
    """Every subject's id, in order. Only the measure that decides the order is read."""
    subjects = study.subjects.all()
    latest = _latest(_pwv_means(study, subjects) if order.by_pwv else _pressure_means(study, subjects), subjects)
    patients = _patients(subjects, guideline, *(({}, latest) if order.by_pwv else (latest, {})))
    patients.sort(key=lambda patient: float("inf") if (key := order.key(patient)) is None else -key)
    return [patient.pk for patient in patients]


def patients_of(study: Study, guideline: Guideline, ids: Sequence[int]) -> list[Patient]:
    """One page of patients in full, in the order given."""
    subjects = study.subjects.filter(pk__in=ids)
    pressures, velocities = (_latest(means(study, subjects), subjects) for means in (_pressure_means, _pwv_means))
    patients = _with_days_checked(study, _patients(subjects, guideline, pressures, velocities))
    return sorted(patients, key=lambda patient: ids.index(patient.pk))


def _patients(
    subjects: QuerySet[Subject], guideline: Guideline, pressures: dict[int, Latest], velocities: dict[int, Latest]
) -> list[Patient]:
    thresholds = {setting.value: guideline.threshold(setting) for setting in Setting}
    patients = []
    for pk, code, age, status in subjects.values_list("pk", "code", "age", "status"):
        pressure = pressures.get(pk)
        threshold = thresholds[pressure.when.setting] if pressure and pressure.mean.source.is_arm_cuff else None
        patients.append(Patient(pk, code, age, status, pressure, velocities.get(pk), threshold))
    return patients


def _with_days_checked(study: Study, patients: Sequence[Patient]) -> list[Patient]:
    """Marks each 24 h mean that has too few readings."""
    worn = {
        patient.pk: (patient.pressure.mean.session_id, patient.pressure.mean.source.device_id)
        for patient in patients
        if patient.pressure and patient.pressure.when.setting == Setting.AMBULATORY
    }
    within, zone, days = Q(session_id__in=[session for session, _ in worn.values()]), study.zone, defaultdict(list)
    for session, at, sbp, dbp in references().filter(within).values_list("session", "taken_at", "mean_sbp", "mean_dbp"):
        days[session, 0].append(Reading(at and at.astimezone(zone), sbp, dbp))
    rows = device_readings().filter(within, device__cuffless=False)
    for session, device, at, sbp, dbp, asleep in rows.values_list(
        "session", "device", "taken_at", "sbp", "dbp", "asleep"
    ):
        days[session, device].append(Reading(at and at.astimezone(zone), sbp, dbp, asleep=asleep))
    enough = {pk: summarise(days[key], Setting.AMBULATORY).overall.enough for pk, key in worn.items()}
    return [replace(patient, enough=enough.get(patient.pk, True)) for patient in patients]


def _pressure_means(study: Study, subjects: QuerySet[Subject]) -> list[Mean]:
    measured = device_readings().filter(device__cuffless=False)
    return _means(study, subjects, (references(), ("mean_sbp", "mean_dbp")), (measured, ("sbp", "dbp")))


def _pwv_means(study: Study, subjects: QuerySet[Subject]) -> list[Mean]:
    of_reference, of_devices = (rows.filter(pwv_m_s__isnull=False) for rows in (references(), device_readings()))
    return _means(study, subjects, (of_reference, ("pwv_m_s",)), (of_devices, ("pwv_m_s",)))


def _means(study: Study, subjects: QuerySet[Subject], of_reference: Columns, of_devices: Columns) -> list[Mean]:
    def averaged(columns: Columns, *keys: str) -> list[Any]:
        rows, fields = columns
        groups = rows.filter(session__subject__in=subjects).order_by().values_list(*keys)
        return list(groups.annotate(**{f"average_{field}": Avg(field) for field in fields}))

    reference, device_rows = reference_source(study), averaged(of_devices, "session_id", "device_id")
    devices = device_sources(study)
    means = [Mean(row[0], reference, row[1:]) for row in averaged(of_reference, "session_id")]
    means += (Mean(row[0], devices[row[1]], row[2:]) for row in device_rows)
    return [mean for mean in means if mean.values.count(None) < len(mean.values)]


def _latest(means: Iterable[Mean], subjects: QuerySet[Subject]) -> dict[int, Latest]:
    """For each subject: a measurement before any estimate, then the latest visit, then the reference."""
    sessions = Session.objects.filter(subject__in=subjects).values_list("pk", "subject_id", "started_at", "setting")
    whens = {pk: When(index, subject, at, setting) for index, (pk, subject, at, setting) in enumerate(sessions)}
    by_subject = defaultdict(list)
    for mean in means:
        by_subject[whens[mean.session_id].subject_id].append(mean)
    found = {}
    for subject_id, own in by_subject.items():
        own.sort(key=lambda mean: (mean.source.is_estimate, -whens[mean.session_id].order, mean.source.device_id))
        latest, when = own[0], whens[own[0].session_id]
        alike = (
            one for one in own[1:] if one.source is latest.source and whens[one.session_id].setting == when.setting
        )
        before = next((mean for mean in alike if whens[mean.session_id].started_at), None)
        found[subject_id] = Latest(latest, when, before, whens[before.session_id].started_at if before else None)
    return found
