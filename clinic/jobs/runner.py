"""Claiming, running and sweeping jobs. Running one twice changes nothing."""

import logging
import threading
import traceback
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from django.apps import apps
from django.conf import settings
from django.db import DatabaseError, connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.module_loading import import_string

from clinic.jobs.models import Job, State
from clinic.jobs.queue import send
from clinic.jobs.time_limit import OutOfTime, time_limit
from clinic.studies.models import Study
from clinic.upkeep.storage import is_failed_write
from estimation.errors import InputError, NoResult

logger = logging.getLogger(__name__)

Store = Callable[[], None]

_NOT_STORED = "The result could not be stored: the site’s storage is full or out of reach. Tell your administrator."


def job_models() -> list[type[Job]]:
    return [model for model in apps.get_models() if issubclass(model, Job)]


def run(model: type[Job], pk: int) -> None:
    claim = uuid.uuid4()
    rows = model._default_manager.filter(pk=pk)
    waiting = rows.filter(state=State.QUEUED)
    if not waiting.update(state=State.RUNNING, claim=claim, attempts=F("attempts") + 1, seen_at=timezone.now()):
        return
    mine = rows.filter(claim=claim)
    try:
        with _heartbeat(mine):
            with time_limit(settings.JOB_TIME_LIMIT_S):
                store = import_string(model.handler)(rows.get())
            _finish(mine, State.DONE, store=store)
    except OutOfTime:
        _reconnect()
        _finish(mine, State.FAILED, f"The job was stopped at the site’s time limit of {settings.JOB_TIME_LIMIT_S:g} s.")
    except (NoResult, InputError) as refusal:
        _finish(mine, State.NO_RESULT, str(refusal))
    except Exception as error:
        # The exception's own text may quote patient data, so only its kind and place are logged.
        kind, place = type(error).__name__, "".join(traceback.format_tb(error.__traceback__))
        logger.error("%s %s raised %s\n%s", model.__name__, pk, kind, place)
        _reconnect()
        if isinstance(error, OSError | DatabaseError) and mine.filter(attempts__lt=settings.JOB_MAX_ATTEMPTS).update(
            state=State.QUEUED, claim=None
        ):
            return  # Storage and database faults tend to pass; the sweep sends the job again.
        internal = f"The job stopped on an internal error ({kind}). The worker's log has the details."
        _finish(mine, State.FAILED, _NOT_STORED if is_failed_write(error) else internal)


def _reconnect() -> None:
    """A job may have ended in the middle of a query, or because the database restarted."""
    if not connection.in_atomic_block:
        connection.close()


def _finish(claimed: QuerySet[Job], state: State, reason: str = "", store: Store | None = None) -> None:
    reason = reason.replace("\0", " ")  # It may quote a file, and PostgreSQL cannot store a NUL.
    with transaction.atomic():
        # An action holds its study and then requeues jobs. Taking the rows in the other order would deadlock.
        study = Study.objects.filter(pk__in=claimed.values(claimed.model.study_lookup))
        study.select_for_update(no_key=True).values_list("pk").first()
        job = claimed.select_for_update().first()
        if job is None:
            return
        job.state, job.reason, job.claim, job.finished_at = state, reason, None, timezone.now()
        job.save(update_fields=["state", "reason", "claim", "finished_at"])
        if store:
            store()
        job.finished()


@contextmanager
def _heartbeat(claimed: QuerySet[Job]) -> Iterator[None]:
    """Show that a long job is alive, so that the sweep can tell it from one whose worker died."""
    stop = threading.Event()

    def beat() -> None:
        while not stop.wait(settings.JOB_STALE_AFTER_S / 4):
            with suppress(DatabaseError):
                claimed.update(seen_at=timezone.now())
            connection.close()

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        stop.set()


def sweep() -> None:
    """Send again what was never delivered or lost its worker, and give up on what keeps killing workers."""
    now = timezone.now()
    for model in job_models():
        silent = model._default_manager.filter(seen_at__lt=now - timedelta(seconds=settings.JOB_STALE_AFTER_S))
        hopeless = silent.filter(state=State.RUNNING, attempts__gte=settings.JOB_MAX_ATTEMPTS)
        for pk in list(hopeless.values_list("pk", flat=True)):
            reason = f"The worker stopped during each of {settings.JOB_MAX_ATTEMPTS} attempts at this job."
            _finish(hopeless.filter(pk=pk), State.FAILED, reason)
        stalled = silent.filter(state__in=[State.QUEUED, State.RUNNING])
        for pk in list(stalled.values_list("pk", flat=True)):
            if stalled.filter(pk=pk).update(state=State.QUEUED, claim=None, seen_at=now):
                send(model, pk)


def run_queued() -> None:
    """Run every waiting job in this process, and those that they cause."""
    while waiting := [
        (model, pk)
        for model in job_models()
        for pk in model._default_manager.filter(state=State.QUEUED).order_by("pk").values_list("pk", flat=True)
    ]:
        for model, pk in waiting:
            run(model, pk)
