"""Asking for a job to be run."""

import logging
import time
from functools import partial

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from clinic.celery import app
from clinic.jobs.models import Job, State

logger = logging.getLogger(__name__)

_REST_S = 5
_KILLED_AFTER_S = 30  # past the time limit: for a job that is stuck where no signal handler can run
_resting_until = 0.0


def send(model: type[Job], pk: int) -> None:
    """After a failure nothing is tried for a while, so that a request with many jobs waits once at most."""
    global _resting_until
    if time.monotonic() < _resting_until:
        return
    options = {"queue": model.queue.value, "time_limit": settings.JOB_TIME_LIMIT_S + _KILLED_AFTER_S}
    try:
        app.send_task("clinic.jobs.tasks.run", args=[model._meta.label, pk], retry=False, **options)
    except Exception as error:
        _resting_until = time.monotonic() + _REST_S
        logger.warning("The queue is unreachable (%s); the sweep will send the job later.", type(error).__name__)


def enqueue(job: Job) -> None:
    """Announce a new row once its transaction commits."""
    transaction.on_commit(partial(send, type(job), job.pk))


def requeue(job: Job) -> None:
    """Run a job afresh. A worker that is busy with it loses its claim, so its results are dropped."""
    row = type(job)._default_manager.filter(pk=job.pk)
    fresh = {"state": State.QUEUED, "claim": None, "attempts": 0, "reason": "", "finished_at": None}
    # A row that still waits already has its message. Updating it holds back a claim until this commits.
    if not row.filter(state=State.QUEUED).update(**fresh):
        row.update(**fresh, seen_at=timezone.now())
        enqueue(job)
    for name, value in fresh.items():
        setattr(job, name, value)
