"""Pulse shape, laid out for the recording's and the patient's pages."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any

from django.utils import timezone

from clinic.jobs.models import State
from clinic.recordings.models import Analysis, Kind, Recording
from clinic.reports.charts import Axis, Chart, Series
from clinic.stiffness.drawing import Bar, Beat, draw_beat, draw_harmonics
from clinic.studies.models import Subject
from clinic.trends.charts import LOOKS, VISIT_AXIS
from estimation.stiffness.shape import FEATURES, Feature
from estimation.stiffness.single_site import TrainedModel

CHARTED = ("crest_ms", "systole_ms", "stiffness_index_m_s", "augmentation_index")
RECORDINGS_LISTED = 8


@dataclass(frozen=True)
class Value:
    feature: Feature
    number: float | None
    unit: str
    why_absent: str


@dataclass(frozen=True)
class Range:
    key: str
    feature: Feature
    low: float
    high: float


@dataclass(frozen=True)
class ShapeView:
    beats: int
    values: list[Value]
    beat: Beat | None
    harmonics: list[Bar]


@dataclass(frozen=True)
class Trend:
    total: int
    recordings: list[Recording]  # the latest
    rows: list[tuple[Value, ...]]  # one feature, in each of those recordings
    charts: list[Chart]


def ranges_of(trained: TrainedModel) -> list[Range]:
    return [Range(key, FEATURES[key], *limits) for key, limits in trained.ranges.items()]


def _values(summary: Mapping[str, Any]) -> list[Value]:
    units = {"amplitude": summary["amplitude_unit"]}
    return [
        Value(feature, summary.get(key), units.get(key, feature.unit), summary["absent"].get(key, ""))
        for key, feature in FEATURES.items()
    ]


def shape_of(recording: Recording) -> ShapeView | None:
    analysis = recording.analyses.filter(kind=Kind.SHAPE, state=State.DONE, superseded=False).first()
    if analysis is None:
        return None
    summary = analysis.summary
    beat = draw_beat(summary["typical"]) if summary["typical"] else None
    return ShapeView(summary["beats"], _values(summary), beat, draw_harmonics(summary["harmonics"] or []))


def shape_trend(subject: Subject) -> Trend | None:
    shapes = Analysis.objects.filter(session__subject=subject, kind=Kind.SHAPE, state=State.DONE, superseded=False)
    shapes = shapes.select_related("recording").defer("recording__previews").order_by("recording__started_at")
    found = [(each.recording, each.summary) for each in shapes if each.recording]
    if not found:
        return None
    latest = found[-RECORDINGS_LISTED:]
    rows = list(zip(*(_values(summary) for _, summary in latest), strict=True))
    charts = [chart for key in CHARTED if (chart := _chart(key, found))]
    return Trend(len(found), [recording for recording, _ in latest], rows, charts)


def _chart(key: str, found: Sequence[tuple[Recording, Mapping[str, Any]]]) -> Chart | None:
    """A line for each sensor site, since the shape differs from one to another."""
    if sum(summary.get(key) is not None for _, summary in found) < 2:
        return None
    by_site = defaultdict(list)
    for recording, summary in found:
        by_site[recording.sensor_site or "Site not stated"].append((recording, summary.get(key)))
    series = tuple(
        Series(
            site,
            [timezone.localtime(recording.started_at) for recording, _ in points],
            [value for _, value in points],
            style="line+markers",
            marker=marker,
            colour=colour,
            links=[recording.get_absolute_url() for recording, _ in points],
        )
        for (site, points), (marker, colour) in zip(by_site.items(), cycle(LOOKS))
    )
    feature = FEATURES[key]
    return Chart(feature.label, f"{feature.label} in each recording.", VISIT_AXIS, Axis(feature.unit), series)
