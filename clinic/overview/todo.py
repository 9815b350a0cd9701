"""What is waiting for someone in a study."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.db.models import Exists, F, Max, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from clinic.filters import moment
from clinic.guided.progress import unfinished_sessions
from clinic.jobs.models import State
from clinic.recordings.models import Analysis
from clinic.reports.standing import device_standings, report_standings
from clinic.studies.models import CuffReference, Study, Subject, Use

LISTED = 8


@dataclass(frozen=True)
class Task:
    label: str
    address: str
    detail: str = ""


@dataclass(frozen=True)
class Pile:
    key: str
    title: str
    advice: str
    rows: QuerySet | Sequence[Any]
    task: Callable[[Any], Task]


def piles(study: Study) -> list[Pile]:
    return [_sessions(study), _recordings(study), _analyses(study), _calibrations(study), _reports(study)]


def _sessions(study: Study) -> Pile:
    return Pile(
        "sessions",
        "Unfinished sessions",
        "Take the remaining readings, or end the session.",
        unfinished_sessions(study).select_related("subject"),
        lambda session: Task(f"Subject {session.subject}", session.get_absolute_url(), moment(session.started_at)),
    )


def _recordings(study: Study) -> Pile:
    return Pile(
        "recordings",
        "Recordings to confirm",
        "Nothing is computed until a recording's channels are confirmed.",
        study.recordings.filter(confirmed=False, void_reason="").select_related("session__subject").defer("previews"),
        lambda each: Task(f"Subject {each.session.subject}", each.get_absolute_url(), each.name),
    )


def _analyses(study: Study) -> Pile:
    stopped = Analysis.objects.filter(
        session__subject__study=study,
        session__subject__status=Subject.Status.ENROLLED,
        superseded=False,
        state__in=(State.FAILED, State.NO_RESULT),
    )
    return Pile(
        "analyses",
        "Failed analyses",
        "Each says why it gave no result. Correcting an input runs it again.",
        stopped.select_related("session__subject", "device").defer("inputs", "summary").order_by("state", "-id"),
        lambda each: Task(f"Subject {each.session.subject}: {each.title}", each.get_absolute_url(), each.reason),
    )


def _calibrations(study: Study) -> Pile:
    calibrations = CuffReference.objects.valid().filter(session__subject=OuterRef("pk"), use=Use.CALIBRATION)
    due = timezone.now() - timedelta(hours=min(study.calibration_valid_h, 1_000_000))
    subjects = study.subjects.filter(
        Exists(calibrations.filter(taken_at__isnull=False)),
        ~Exists(calibrations.filter(taken_at__gte=due)),
        status=Subject.Status.ENROLLED,
    )
    used = Q(sessions__references__use=Use.CALIBRATION, sessions__references__void_reason="")
    subjects = subjects.annotate(last=Max("sessions__references__taken_at", filter=used))
    subjects = subjects.order_by(F("last").desc(nulls_last=True), "code")
    return Pile(
        "calibrations",
        "Expired calibrations",
        f"A calibration lasts {study.calibration_valid_h:g} h in this study. Take a new one before the next estimate.",
        subjects if study.recruiting else subjects.none(),
        lambda each: Task(f"Subject {each}", each.get_absolute_url(), f"Last calibrated {moment(each.last)}"),
    )


def _reports(study: Study) -> Pile:
    standings = report_standings(study, device_standings(study), drafts=True)
    return Pile(
        "reports",
        "Unsigned reports",
        "A clinician reads and signs each one. Sponsors see it only then.",
        [each.report for each in standings if not each.report.is_signed and not each.is_superseded],
        lambda each: Task(str(each), reverse("report", args=[each.pk]), f"Drafted {moment(each.drafted_at)}"),
    )
