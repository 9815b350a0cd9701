"""PWV through a recording. Only the recording's one overall value is an estimate that is graded."""

from dataclasses import dataclass
from datetime import datetime

from django.utils import timezone

from clinic.recordings.models import Analysis
from clinic.studies.models import Session


@dataclass(frozen=True)
class Moment:
    time: datetime
    pwv_m_s: float
    pwv_low_m_s: float | None
    pwv_high_m_s: float | None


Courses = dict[tuple[int, int], list[Moment]]  # by session id and device id


def pwv_courses(sessions: list[Session]) -> Courses:
    analyses = Analysis.objects.filter(session__in=sessions, superseded=False, summary__has_key="pwv_course")
    courses: Courses = {}
    for session_id, device_id, rows in analyses.values_list("session", "device", "summary__pwv_course"):
        moments = (Moment(timezone.localtime(datetime.fromisoformat(time)), *values) for time, *values in rows)
        courses.setdefault((session_id, device_id), []).extend(moments)
    return {key: sorted(moments, key=lambda moment: moment.time) for key, moments in courses.items()}
