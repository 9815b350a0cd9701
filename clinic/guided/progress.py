"""Which sessions still have readings to take."""

from django.db.models import Count, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from clinic.studies.models import CuffReference, DeviceEstimate, Session, Study, Subject, Use

SEQUENCE = ("R0", "T0", "R1", "T1", "R2", "T2", "R3", "T3", "R4")


def unfinished_sessions(study: Study) -> QuerySet[Session]:
    """Of enrolled subjects: guided sessions still open, and short sequences that nobody ended with a reason."""
    sessions = Session.objects.filter(subject__study=study, subject__status=Subject.Status.ENROLLED)
    unfinished = Q(guide__isnull=False, guide__ended_at=None)
    if study.rules.sequential:
        references = _steps(CuffReference.objects.filter(use=Use.VALIDATION))
        sessions = sessions.alias(steps=references + _steps(DeviceEstimate.objects.filter(withheld_reason="")))
        unexplained = Q(guide__isnull=True) | Q(guide__end_reason="")
        unfinished |= Q(steps__gt=0, steps__lt=len(SEQUENCE)) & unexplained
    return sessions.filter(unfinished).select_related("subject")


def _steps(readings: QuerySet) -> Coalesce:
    own = readings.filter(session=OuterRef("pk"), step__in=SEQUENCE, void_reason="").order_by().values("session")
    return Coalesce(Subquery(own.annotate(count=Count("step", distinct=True)).values("count")), 0)
