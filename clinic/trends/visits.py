"""A patient's readings, averaged for each visit and source. References and estimates are never mixed."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from django.db.models import F

from clinic.studies.models import CuffReference, DeviceEstimate, Session, Subject


@dataclass(frozen=True)
class Source:
    name: str
    is_estimate: bool = False
    device_id: int = 0  # 0 for the reference


@dataclass(frozen=True)
class VisitMean:
    source: Source
    readings: int
    sbp: float | None
    dbp: float | None
    pwv_m_s: float | None
    pwv_low_m_s: float | None
    pwv_high_m_s: float | None
    old_calibration: bool
    outside_training: bool


@dataclass(frozen=True)
class Visit:
    session: Session
    means: list[VisitMean]


def visits_of(subject: Subject) -> list[Visit]:
    grouped: dict[int, dict[Source, list[CuffReference | DeviceEstimate]]] = defaultdict(lambda: defaultdict(list))
    for reference in CuffReference.objects.valid().filter(session__subject=subject):
        grouped[reference.session_id][Source("Reference")].append(reference)
    estimates = DeviceEstimate.objects.valid().filter(session__subject=subject, withheld_reason="")
    # Local PWV is listed clip by clip: it cannot be averaged over arteries, nor set against carotid–femoral norms.
    estimates = estimates.exclude(analysis__clip__isnull=False, pwv_m_s__isnull=False)
    estimates = estimates.annotate(outside_training=F("analysis__summary__outside_training"))
    for estimate in estimates.prefetch_related("device").order_by("device_id"):
        device = estimate.device
        grouped[estimate.session_id][Source(device.name, device.cuffless, device.pk)].append(estimate)
    limit_s = subject.study.calibration_valid_h * 3600
    return [
        Visit(session, [_visit_mean(source, readings, limit_s) for source, readings in grouped[session.pk].items()])
        for session in subject.sessions.all()
    ]


def _visit_mean(source: Source, readings: Sequence[CuffReference | DeviceEstimate], limit_s: float) -> VisitMean:
    def values(name: str) -> list[float]:
        return [value for reading in readings if (value := getattr(reading, name, None)) is not None]

    def mean(name: str) -> float | None:
        return fmean(present) if (present := values(name)) else None

    return VisitMean(
        source,
        len(readings),
        sbp=mean("sbp"),
        dbp=mean("dbp"),
        pwv_m_s=mean("pwv_m_s"),
        pwv_low_m_s=mean("pwv_low_m_s"),
        pwv_high_m_s=mean("pwv_high_m_s"),
        old_calibration=any(age_s > limit_s for age_s in values("calibration_age_s")),
        outside_training=any(values("outside_training")),
    )
