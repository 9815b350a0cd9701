"""A patient's readings, summarised for each visit and source. References and estimates are never mixed."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from statistics import fmean
from typing import Any, NamedTuple

from django.db.models import F, FloatField, QuerySet
from django.db.models.functions import Coalesce

from clinic.studies.models import CuffReference, DeviceEstimate, ReferenceMethod, Session, Study, Subject, Use
from validation.ambulatory import Reading, Summary, summarise
from validation.sleep import USUAL_SLEEP, SleepHours
from validation.thresholds import ESC_2024, Guideline, Setting


@dataclass(frozen=True)
class Source:
    name: str
    is_estimate: bool = False
    device_id: int = 0  # 0 for the reference
    is_arm_cuff: bool = True  # the guidelines' thresholds are for no other

    @property
    def label(self) -> str:
        return f"{self.name} (estimate)" if self.is_estimate else self.name


class Point(NamedTuple):
    time: datetime | None
    sbp: float | None
    dbp: float | None
    pwv_m_s: float | None
    pwv_low_m_s: float | None = None
    pwv_high_m_s: float | None = None
    heart_rate: float | None = None
    asleep: bool | None = None
    calibration_age_s: float | None = None
    outside_training: bool | None = None
    calibrates: bool = False


@dataclass(frozen=True)
class VisitMean:
    source: Source
    session: Session
    points: Sequence[Point]
    summary: Summary
    pwv_m_s: float | None
    pwv_low_m_s: float | None
    pwv_high_m_s: float | None
    old_calibration: bool
    outside_training: bool

    @property
    def readings(self) -> int:
        return len(self.points)

    @property
    def sbp(self) -> float | None:
        return self.summary.overall.mean.sbp

    @property
    def dbp(self) -> float | None:
        return self.summary.overall.mean.dbp


@dataclass(frozen=True)
class Visit:
    session: Session
    means: list[VisitMean]

    @property
    def calibrations(self) -> list[Point]:
        return [point for mean in self.means for point in mean.points if point.calibrates]


def reference_source(study: Study) -> Source:
    cuff = study.reference_method in (ReferenceMethod.ONE_CUFF, ReferenceMethod.TWO_OBSERVERS)
    return Source("Reference", is_arm_cuff=cuff)


def device_sources(study: Study) -> dict[int, Source]:
    devices = study.devices.values_list("pk", "name", "cuffless")
    return {pk: Source(name, cuffless, pk, not cuffless) for pk, name, cuffless in devices}


def references() -> QuerySet[Any]:
    """Valid references, with the observers' mean as `mean_sbp` and `mean_dbp`."""
    means = {}
    for name in ("sbp", "dbp"):
        first, second = F(f"obs1_{name}"), F(f"obs2_{name}")
        means[f"mean_{name}"] = Coalesce((first + second) / 2, first, second, output_field=FloatField())
    return CuffReference.objects.valid().annotate(**means)


def device_readings() -> QuerySet[Any]:
    given = DeviceEstimate.objects.valid().filter(withheld_reason="")
    # Local PWV is listed clip by clip: it cannot be averaged over arteries, nor set against carotid–femoral norms.
    return given.exclude(analysis__clip__isnull=False, pwv_m_s__isnull=False)


def visits_of(subject: Subject, guideline: Guideline = ESC_2024, sleep: SleepHours = USUAL_SLEEP) -> list[Visit]:
    grouped, limit_s = _points(subject), subject.study.calibration_valid_h * 3600

    def visit_mean(session: Session, source: Source, points: Sequence[Point]) -> VisitMean:
        readings = (Reading(point.time, point.sbp, point.dbp, point.heart_rate, point.asleep) for point in points)
        summary = summarise(
            readings, Setting(session.setting), guideline=guideline, sleep=sleep, judged=source.is_arm_cuff
        )
        with_pwv = [point for point in points if point.pwv_m_s is not None]
        return VisitMean(
            source,
            session,
            points,
            summary,
            pwv_m_s=_mean_of_all(point.pwv_m_s for point in with_pwv),
            pwv_low_m_s=_mean_of_all(point.pwv_low_m_s for point in with_pwv),
            pwv_high_m_s=_mean_of_all(point.pwv_high_m_s for point in with_pwv),
            old_calibration=any((point.calibration_age_s or 0) > limit_s for point in points),
            outside_training=any(point.outside_training for point in points),
        )

    return [
        Visit(session, [visit_mean(session, source, points) for source, points in grouped[session.pk].items()])
        for session in subject.sessions.all()
    ]


_IN_TURN = (F("taken_at").asc(nulls_first=True), F("position").asc(nulls_first=True), "id")


def _points(subject: Subject) -> dict[int, dict[Source, list[Point]]]:
    grouped: dict[int, dict[Source, list[Point]]] = defaultdict(lambda: defaultdict(list))
    zone, reference, devices = subject.study.zone, reference_source(subject.study), device_sources(subject.study)
    rows = references().filter(session__subject=subject).order_by(*_IN_TURN)
    for session, at, sbp, dbp, pwv, use in rows.values_list(
        "session_id", "taken_at", "mean_sbp", "mean_dbp", "pwv_m_s", "use"
    ):
        point = Point(at and at.astimezone(zone), sbp, dbp, pwv, calibrates=use == Use.CALIBRATION)
        grouped[session][reference].append(point)
    rows = device_readings().filter(session__subject=subject).order_by("device_id", *_IN_TURN)
    rows = rows.annotate(outside_training=F("analysis__summary__outside_training"))
    for session, device, at, *values in rows.values_list("session_id", "device_id", "taken_at", *Point._fields[1:-1]):
        grouped[session][devices[device]].append(Point(at and at.astimezone(zone), *values))
    return grouped


def _mean_of_all(values: Iterable[float | None]) -> float | None:
    """A range that is open for one reading is open for the mean."""
    given = list(values)
    present = [value for value in given if value is not None]
    return fmean(present) if given and len(present) == len(given) else None
