"""All that the patient's page and its PDF show of pressure and PWV."""

from collections.abc import Sequence
from dataclasses import dataclass

from clinic.reports.charts import Chart
from clinic.studies.models import Session, Subject
from clinic.trends import charts
from clinic.trends.choices import Choices
from clinic.trends.course import pwv_courses
from clinic.trends.tracks import Track, tracks_of
from clinic.trends.visits import Source, Visit, VisitMean, visits_of
from estimation.transit import age_band
from estimation.transit.norms import AgeBand
from validation.thresholds import Setting


@dataclass(frozen=True)
class Profile:
    """One source's ambulatory day."""

    mean: VisitMean
    chart: Chart | None


@dataclass(frozen=True)
class Trends:
    visits: list[Visit]
    pressures: list[Track]
    velocities: list[Track]
    norm: AgeBand | None
    pressure_charts: list[Chart]
    pwv_chart: Chart | None
    uncharted: list[Source]
    days: list[Session]
    profiles: list[Profile]  # of the chosen day

    @property
    def measured(self) -> list[Track]:
        return [track for track in self.pressures if not track.source.is_estimate]

    @property
    def estimated(self) -> list[Track]:
        return [track for track in self.pressures if track.source.is_estimate]

    @property
    def estimate_sources(self) -> list[Source]:
        tracks = (*self.pressures, *self.velocities)
        return list(dict.fromkeys(track.source for track in tracks if track.source.is_estimate))

    @property
    def sleeps_by_clock(self) -> bool:
        return any((day := profile.mean.summary.day) and day.sleep_hours for profile in self.profiles)

    @property
    def outside_training(self) -> bool:
        return any(mean.outside_training for visit in self.visits for mean in visit.means)


@dataclass(frozen=True)
class Detail:
    """One visit, reading by reading."""

    sessions: list[Session]
    session: Session
    charts: list[Chart]


def trends_of(subject: Subject, choices: Choices) -> Trends:
    visits = visits_of(subject, choices.guideline, choices.sleep)
    pressures, velocities = tracks_of(visits, "sbp", "dbp"), tracks_of(visits, "pwv_m_s")
    shown_pressures, shown_velocities = (charts.charted(each, choices.estimates) for each in (pressures, velocities))
    shown = {track.source for track in (*shown_pressures, *shown_velocities)}
    days = [visit for visit in visits if visit.session.setting == Setting.AMBULATORY and _with_pressure(visit)]
    worn = _with_pressure(_chosen(days, choices.day)) if days else []
    worn = [mean for mean in worn if mean.source in shown] or worn[:1]
    return Trends(
        visits,
        pressures,
        velocities,
        norm=None if subject.age is None else age_band(subject.age),
        pressure_charts=charts.pressure_charts(shown_pressures, visits, choices.guideline),
        pwv_chart=charts.pwv_chart(shown_velocities, subject.age),
        uncharted=list(dict.fromkeys(one.source for one in (*pressures, *velocities) if one.source not in shown)),
        days=[visit.session for visit in days],
        profiles=[Profile(mean, charts.day_profile(mean)) for mean in worn],
    )


def detail_of(trends: Trends, choices: Choices) -> Detail | None:
    courses = pwv_courses([visit.session for visit in trends.visits])
    followed = {session_id for (session_id, _), moments in courses.items() if len(moments) > 1}
    visits = [
        visit
        for visit in trends.visits
        if visit.session.setting != Setting.AMBULATORY
        and (
            visit.session.pk in followed
            or any(len({point.time for point in mean.points} - {None}) > 1 for mean in visit.means)
        )
    ]
    if not visits:
        return None
    visit = _chosen(visits, choices.visit)
    plots = (("sbp", trends.pressures), ("dbp", trends.pressures), ("pwv_m_s", trends.velocities))
    drawn = (
        charts.within_visit(visit, charts.charted(tracks, choices.estimates), field, courses) for field, tracks in plots
    )
    return Detail([each.session for each in visits], visit.session, [chart for chart in drawn if chart])


def _with_pressure(visit: Visit) -> list[VisitMean]:
    return sorted((mean for mean in visit.means if mean.summary.overall.readings), key=lambda m: m.source.is_estimate)


def _chosen(visits: Sequence[Visit], session_id: int | None) -> Visit:
    return next((visit for visit in visits if visit.session.pk == session_id), visits[-1])
