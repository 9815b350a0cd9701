"""The patient page's charts. Measured values are solid and joined by full lines; estimates are hollow and dotted."""

from collections import defaultdict
from dataclasses import replace
from datetime import datetime

from django.utils import timezone

from clinic.reports.charts import Axis, Band, Chart, Series
from clinic.reports.charts.chart import ACCENT, INK, Marker
from clinic.trends.visits import Source, Visit, VisitMean
from estimation.transit import age_band

LOOKS: tuple[tuple[Marker, str], ...] = (
    ("square", ACCENT),
    ("diamond", "#b35900"),
    ("triangle-up", "#6a4c9c"),
    ("triangle-down", "#2f7d32"),
    ("cross", "#a3261c"),
)
VISIT_AXIS = Axis("Visit", dated=True)


def _series(visits: list[Visit], field: str) -> tuple[Series, ...]:
    points: dict[Source, list[tuple[datetime, VisitMean]]] = defaultdict(list)
    for visit in visits:
        for mean in visit.means:
            if visit.session.started_at and getattr(mean, field) is not None:
                points[mean.source].append((timezone.localtime(visit.session.started_at), mean))
    devices = sorted({mean.source.device_id for visit in visits for mean in visit.means} - {0})
    drawn = []
    for source, dated in points.items():
        marker, colour = LOOKS[devices.index(source.device_id) % len(LOOKS)] if source.device_id else ("circle", INK)
        series = Series(
            f"{source.name} (estimate)" if source.is_estimate else source.name,
            [time for time, _ in dated],
            [getattr(mean, field) for _, mean in dated],
            style="line+markers",
            marker=marker,
            colour=colour,
            hollow=source.is_estimate,
            dash="dot" if source.is_estimate else "solid",
        )
        if field == "pwv_m_s":
            low, high = [mean.pwv_low_m_s for _, mean in dated], [mean.pwv_high_m_s for _, mean in dated]
            series = replace(series, low=low, high=high)
        drawn.append(series)
    return tuple(drawn)


def pressure_charts(visits: list[Visit]) -> list[Chart]:
    return [
        Chart(title, f"{title} at each visit. The table of visits lists the values.", VISIT_AXIS, Axis("mmHg"), series)
        for field, title in (("sbp", "Systolic pressure"), ("dbp", "Diastolic pressure"))
        if (series := _series(visits, field))
    ]


def pwv_chart(visits: list[Visit], age: float | None) -> Chart | None:
    series = _series(visits, "pwv_m_s")
    if not series:
        return None
    norms = [age_band(age)] if age is not None else []
    return Chart(
        "Pulse wave velocity",
        "Pulse wave velocity at each visit, against the age band. The table of visits lists the values.",
        VISIT_AXIS,
        Axis("m/s"),
        series,
        bands=tuple(Band(norm.p10_m_s, norm.p90_m_s, f"Carotid–femoral, age {norm.label}") for norm in norms),
    )
