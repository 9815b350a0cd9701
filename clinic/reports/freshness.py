"""Keeping each device's evaluation in step with the study, and knowing when it is not."""

from typing import Any

from django.db import transaction
from django.db.models import Q

from clinic import __version__
from clinic.jobs.models import PENDING, State
from clinic.jobs.queue import enqueue, requeue
from clinic.recordings.models import Analysis
from clinic.reports.models import Evaluation
from clinic.studies.models import Device, Study


def on_inputs_changed(study: Study, **_: Any) -> None:
    for evaluation in Evaluation.objects.filter(device__study=study):
        requeue(evaluation)
    _start_missing(study)


def catch_up(study: Study) -> None:
    """Evaluate the devices that have no result from this version of the software."""
    answered = Q(evaluation__state=State.DONE) | (Q(evaluation__state=State.NO_RESULT) & ~Q(evaluation__misfit=""))
    outdated = answered & ~Q(evaluation__software_version=__version__)
    if study.devices.filter(Q(evaluation=None) | outdated).exists():
        evaluate_afresh(study)


@transaction.atomic
def evaluate_afresh(study: Study) -> None:
    """For use outside an action. It holds the study first, as actions and jobs do, so that it cannot deadlock."""
    on_inputs_changed(Study.objects.select_for_update(no_key=True).get(pk=study.pk))


def _start_missing(study: Study) -> None:
    for device in Device.objects.filter(study=study, evaluation=None):
        evaluation, created = Evaluation.objects.get_or_create(device=device)
        if created:
            enqueue(evaluation)


def pending_analyses(study: Study) -> int:
    """While any is pending, estimates or references are still to come, so no result is current."""
    return Analysis.objects.filter(session__subject__study=study, state__in=PENDING, superseded=False).count()
