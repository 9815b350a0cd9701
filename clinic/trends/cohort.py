"""Each patient's latest pressure and PWV, and their change, from means that the database takes."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import Avg, Q

from clinic.studies.models import Session, Study
from clinic.trends.tracks import SETTING_NAMES, change, signed
from clinic.trends.visits import Source, device_readings, device_sources, reference_source, references
from estimation.transit import age_band
from validation.ambulatory import Reading, summarise
from validation.thresholds import Guideline, Setting, Threshold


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
        "Raised PWV", "Furthest above the 90th centile for the age first.", lambda patient: patient.pwv_excess
    ),
    "rising-pwv": Order(
        "Rising PWV",
        "Largest rise in PWV since the last visit first.",
        lambda patient: patient.pwv.change(0, 1) if patient.pwv else None,
    ),
}


def cohort_of(study: Study, guideline: Guideline, order: Order) -> list[Patient]:
    sessions = Session.objects.filter(subject__study=study).values_list("pk", "subject_id", "started_at", "setting")
    pressure_means, pwv_means = _means(study)
    # Read after the means, so that it has the session of each even while readings arrive.
    whens = {pk: When(index, *rest) for index, (pk, *rest) in enumerate(sessions)}
    pressures, velocities = _latest(pressure_means, whens), _latest(pwv_means, whens)
    thresholds = {setting.value: guideline.threshold(setting) for setting in Setting}
    patients = []
    for pk, code, age, status in study.subjects.values_list("pk", "code", "age", "status"):
        pressure = pressures.get(pk)
        threshold = thresholds[pressure.when.setting] if pressure and pressure.mean.source.is_arm_cuff else None
        patients.append(Patient(pk, code, age, status, pressure, velocities.get(pk), threshold))
    return sorted(patients, key=lambda patient: float("inf") if (key := order.key(patient)) is None else -key)


def with_days_checked(study: Study, patients: Sequence[Patient]) -> list[Patient]:
    """Marks each 24 h mean that has too few readings. That takes every reading, so give it one page of patients."""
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


def _means(study: Study) -> tuple[list[Mean], list[Mean]]:
    """Of measured pressure, and of PWV from any source."""
    reference, pressures, velocities = reference_source(study), [], []
    rows: Any = references().filter(session__subject__study=study).order_by().values_list("session_id")
    for session, sbp, dbp, pwv in rows.annotate(a=Avg("mean_sbp"), b=Avg("mean_dbp"), c=Avg("pwv_m_s")):
        if sbp is not None or dbp is not None:
            pressures.append(Mean(session, reference, (sbp, dbp)))
        if pwv is not None:
            velocities.append(Mean(session, reference, (pwv,)))
    devices = device_sources(study)
    cuffed = [pk for pk, source in devices.items() if not source.is_estimate]
    rows = device_readings().filter(Q(device__in=cuffed) | Q(pwv_m_s__isnull=False), device__in=list(devices))
    rows = rows.order_by().values_list("session_id", "device_id")
    for session, device, sbp, dbp, pwv in rows.annotate(a=Avg("sbp"), b=Avg("dbp"), c=Avg("pwv_m_s")):
        if device in cuffed and (sbp is not None or dbp is not None):
            pressures.append(Mean(session, devices[device], (sbp, dbp)))
        if pwv is not None:
            velocities.append(Mean(session, devices[device], (pwv,)))
    return pressures, velocities


def _latest(means: Iterable[Mean], whens: dict[int, When]) -> dict[int, Latest]:
    """For each subject: a measurement before any estimate, then the latest visit, then the reference."""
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
