"""What the pages say about a recording, a Doppler measurement or a clip."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Avg, Count, Q, QuerySet

from clinic.jobs.models import PENDING
from clinic.recordings.methods import METHODS
from clinic.recordings.models import Analysis, Kind, Recording
from clinic.recordings.models.adjustments import in_words
from clinic.recordings.models.analysis import Source, source_key
from clinic.recordings.roles import ROLE_LABELS
from clinic.studies.models import Device, Session, Study


@dataclass(frozen=True)
class Step:
    """One line of results. There is no analysis yet while a method waits for the groundwork."""

    title: str
    analysis: Analysis | None


@dataclass(frozen=True)
class Overview:
    source: Source
    steps: list[Step]
    has_methods: bool


def with_figures(analyses: QuerySet[Analysis], study: Study) -> QuerySet[Analysis]:
    """Each analysis with the counts and means of its estimates."""
    expired = Q(estimates__calibration_age_s__gt=3600 * study.calibration_valid_h)
    means = {
        name: Avg(f"estimates__{name}") for name in ("sbp", "dbp", "map", "pwv_m_s", "pwv_low_m_s", "pwv_high_m_s")
    }
    figures = analyses.select_related("device").annotate(
        tried=Count("estimates"),
        given=Count("estimates", filter=Q(estimates__withheld_reason="")),
        expired=Count("estimates", filter=expired),
        **means,
    )
    return figures.order_by("id")


def overviews(session: Session, sources: Sequence[Source]) -> list[Overview]:
    if not sources:
        return []
    analyses = list(with_figures(session.analyses.filter(superseded=False), session.study))
    devices = list(session.study.devices.filter(method__in=METHODS))
    return [_overview(source, analyses, devices) for source in sources]


def _overview(source: Source, analyses: Sequence[Analysis], devices: Sequence[Device]) -> Overview:
    own = [each for each in analyses if each.source_key == source_key(source)]
    suited = [device for device in devices if isinstance(source, METHODS[device.method].source)]
    if source.void_reason or not getattr(source, "confirmed", True):
        return Overview(source, [], bool(suited))
    by_device = {each.device_id: each for each in own}
    groundwork = sorted((each for each in own if each.kind != Kind.DEVICE), key=lambda each: each.kind)
    steps = [Step(each.title, each) for each in groundwork]
    return Overview(source, steps + [Step(each.name, by_device.get(each.pk)) for each in suited], bool(suited))


def is_busy(session: Session) -> bool:
    """Any of the subject's analyses counts, since one recording can calibrate another."""
    return Analysis.objects.filter(session__subject=session.subject_id, state__in=PENDING).exists()


def channel_rows(recording: Recording) -> list[dict[str, Any]]:
    role_of = {name: ROLE_LABELS[role] for role, name in recording.roles.items()}
    return [
        channel
        | {
            "preview": recording.previews.get(channel["name"]),
            "role": role_of.get(channel["name"]),
            "adjustment": in_words(recording.adjustments.get(channel["name"], {})),
        }
        for channel in recording.channels
    ]
