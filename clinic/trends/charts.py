"""The patient's charts. Measured values are solid and joined by full lines; estimates are hollow and dotted."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from django.utils import timezone

from clinic.reports.charts import Axis, Band, Chart, Line, Series, Shade
from clinic.reports.charts.chart import ACCENT, INK, MUTED, Marker
from clinic.reports.charts.scale import numbers
from clinic.reports.pdf.text import shortened
from clinic.trends.course import Courses
from clinic.trends.tracks import SETTING_NAMES, Track
from clinic.trends.visits import Visit, VisitMean
from estimation.transit import age_band
from validation.thresholds import Guideline, Setting

LOOKS: tuple[tuple[Marker, str], ...] = (
    ("square", ACCENT),
    ("diamond", "#b35900"),
    ("triangle-up", "#6a4c9c"),
    ("triangle-down", "#2f7d32"),
    ("cross", "#a3261c"),
)
VISIT_AXIS = Axis("Visit", dated=True)
TITLES = {"sbp": "Systolic pressure", "dbp": "Diastolic pressure", "pwv_m_s": "Pulse wave velocity"}
LEAST_SPAN = {"mmHg": 30.0, "m/s": 4.0}  # so that a trivial change looks trivial
LONE_VISIT_MARGIN = timedelta(days=3)
LONGEST_NAME = 36
MOST_MARKERS = 120
ESTIMATES_CHARTED = 3


def charted(tracks: Sequence[Track], device_id: int | None) -> list[Track]:
    """Everything measured, with the chosen device's estimates, or else the first few devices'. 0 chooses none."""
    estimates = [track for track in tracks if track.source.is_estimate]
    chosen = [track for track in estimates if track.source.device_id == device_id]
    shown = [] if device_id == 0 else chosen or estimates[:ESTIMATES_CHARTED]
    return [track for track in tracks if not track.source.is_estimate] + shown


def pressure_charts(tracks: Sequence[Track], visits: Sequence[Visit], guideline: Guideline) -> list[Chart]:
    calibrated = [timezone.localtime(at) for visit in visits if visit.calibrations and (at := visit.session.started_at)]
    settings = {track.setting for track in tracks if track.source.is_arm_cuff}
    return [
        _chart(field, series, lines=_thresholds(guideline, settings, field), shades=_calibrations(calibrated))
        for field in ("sbp", "dbp")
        if (series := _over_visits(tracks, field))
    ]


def pwv_chart(tracks: Sequence[Track], age: float | None) -> Chart | None:
    series = _over_visits(tracks, "pwv_m_s")
    return _chart("pwv_m_s", series, bands=_age_bands(age)) if series else None


def within_visit(visit: Visit, tracks: Sequence[Track], field: str, courses: Courses) -> Chart | None:
    """Every reading of one visit, where some source has more than one."""
    series = []
    for track, look in _looks(tracks):
        mean = next((mean for mean in track.means if mean.session == visit.session), None)
        points: Sequence[Any] = (
            [point for point in mean.points if point.time and getattr(point, field) is not None] if mean else []
        )
        if points and field == "pwv_m_s":
            points = courses.get((visit.session.pk, track.source.device_id)) or points
        if points:
            series.append(_placed(look, [point.time for point in points], points, field))
    if not any(len(set(each.x)) > 1 for each in series):
        return None
    moments = [point.time for point in visit.calibrations if point.time and field != "pwv_m_s"]
    chart = _chart(field, series, shades=_calibrations(moments))
    title = f"{chart.title} within the visit"
    return replace(chart, title=title, description=f"{title}, reading by reading.", x=replace(chart.x, title="Time"))


def day_profile(mean: VisitMean) -> Chart | None:
    points, day = [point for point in mean.points if point.time and (point.sbp or point.dbp)], mean.summary.day
    times = [point.time for point in points if point.time]
    if day is None or len(set(times)) < 2:
        return None
    estimate = mean.source.is_estimate
    look = Series("", (), (), "line+markers", hollow=estimate, dash="dot" if estimate else "solid")
    mark = " (estimate)" if estimate else ""
    series = [
        _placed(replace(look, name=f"Systolic{mark}", colour=INK), times, points, "sbp"),
        _placed(replace(look, name=f"Diastolic{mark}", marker="square"), times, points, "dbp"),
    ]
    if day.awake.threshold and day.asleep.threshold:
        edges = [times[0], *(edge for span in day.sleep_spans for edge in span), times[-1]]
        limits = [*[day.awake.threshold, day.asleep.threshold] * len(day.sleep_spans), *[day.awake.threshold] * 2]
        for field, name in (("sbp", f"{mean.summary.guideline.label} thresholds"), ("dbp", "")):
            levels = [getattr(limit, field) for limit in limits]
            series.append(Series(name, edges, levels, "steps", dash="dash", colour="#b35900"))
    chart = _chart("sbp", series, shades=tuple(Shade(start, end, "Asleep") for start, end in day.sleep_spans))
    description = "Each reading through the day, with sleep shaded."
    return replace(chart, title="24-hour profile", description=description, x=replace(chart.x, title="Time"))


def _looks(tracks: Sequence[Track]) -> Iterator[tuple[Track, Series]]:
    """An empty series for each track, in a shape of its own."""
    several_settings, others = len({track.setting for track in tracks if not track.source.is_estimate}) > 1, 0
    for index, track in enumerate(tracks):
        source = replace(track.source, name=shortened(track.source.name, LONGEST_NAME))
        look = Series(source.label, (), (), "line+markers", colour=INK)
        if track.setting is not Setting.OFFICE or (several_settings and not source.is_estimate):
            look = replace(look, name=f"{source.label}, {track.setting_name.lower()}")
        if index or source.is_estimate:
            # The colours slip by one at each round, so that a shape's second use looks different.
            marker, colour = LOOKS[others % len(LOOKS)][0], LOOKS[(others + others // len(LOOKS)) % len(LOOKS)][1]
            look, others = replace(look, marker=marker, colour=colour), others + 1
        yield track, replace(look, hollow=True, dash="dot") if source.is_estimate else look


def _placed(look: Series, times: Sequence[Any], values: Sequence[Any], field: str) -> Series:
    series = replace(look, x=times, y=[getattr(value, field) for value in values])
    if len(values) > MOST_MARKERS:
        return replace(series, style="line")
    if field == "pwv_m_s":
        return replace(series, low=[one.pwv_low_m_s for one in values], high=[one.pwv_high_m_s for one in values])
    return series


def _over_visits(tracks: Sequence[Track], field: str) -> list[Series]:
    series = []
    for track, look in _looks(tracks):
        if means := [mean for mean in track.means if mean.session.started_at and getattr(mean, field) is not None]:
            placed = _placed(look, [timezone.localtime(mean.session.started_at) for mean in means], means, field)
            series.append(replace(placed, links=[mean.session.get_absolute_url() for mean in means]))
    return series


def _thresholds(guideline: Guideline, settings: set[Setting], field: str) -> tuple[Line, ...]:
    names = defaultdict(list)
    for setting, name in SETTING_NAMES.items():
        if setting in settings:
            names[getattr(guideline.threshold(setting), field)].append(name)
    return tuple(Line(level, f"{', '.join(shared)}: {level}", "dash", MUTED) for level, shared in names.items())


def _calibrations(moments: Sequence[datetime]) -> tuple[Shade, ...]:
    return tuple(Shade(moment, moment, "" if index else "Calibration") for index, moment in enumerate(moments))


def _age_bands(age: float | None) -> tuple[Band, ...]:
    if age is None:
        return ()
    norm = age_band(age)
    return (Band(norm.p10_m_s, norm.p90_m_s, f"Age {norm.label}"),)


def _chart(
    field: str,
    series: Sequence[Series],
    *,
    lines: tuple[Line, ...] = (),
    bands: tuple[Band, ...] = (),
    shades: tuple[Shade, ...] = (),
) -> Chart:
    unit, title = "m/s" if field == "pwv_m_s" else "mmHg", TITLES[field]
    levels = numbers(value for each in series for value in (*each.y, *each.low, *each.high))
    levels += [*(line.value for line in lines), *(end for band in bands for end in (band.low, band.high))]
    middle, reach = (min(levels) + max(levels)) / 2, max(1.4 * (max(levels) - min(levels)), LEAST_SPAN[unit]) / 2
    moments: list[Any] = [*(moment for each in series for moment in each.x), *(shade.start for shade in shades)]
    margin = (max(moments) - min(moments)) * 0.04 or LONE_VISIT_MARGIN
    return Chart(
        title,
        f"{title} at each visit. The table of visits lists the values.",
        replace(VISIT_AXIS, range=(min(moments) - margin, max(moments) + margin)),
        Axis(unit, (max(middle - reach, 0), middle + reach)),
        tuple(series),
        lines,
        bands,
        shades=shades,
        names_lone_series=True,
    )
