from typing import ClassVar

from django.db import models
from django.utils import timezone

from clinic.jobs import Queue


class State(models.TextChoices):
    QUEUED = "queued", "Queued"
    RUNNING = "running", "Running"
    DONE = "done", "Done"
    NO_RESULT = "no_result", "No result"
    FAILED = "failed", "Failed"


PENDING = (State.QUEUED, State.RUNNING)


class Job(models.Model):
    """A row that a worker completes. The row is the truth; the Celery message is only a hint to look at it.

    `handler` is the dotted path of a function. It takes the row, computes outside any transaction, and returns a
    function that stores the results, which runs in one transaction and only if the claim still holds. It raises
    `NoResult` or `InputError` to end with a reason in place of a result.
    """

    handler: ClassVar[str]
    queue: ClassVar[Queue] = Queue.ANALYSES
    study_lookup: ClassVar[str] = "study"  # the way from the row to its study, as in a query

    state = models.CharField(max_length=10, choices=State, default=State.QUEUED, db_index=True)
    reason = models.TextField(blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    claim = models.UUIDField(null=True, editable=False)
    seen_at = models.DateTimeField(default=timezone.now)  # last sent to the queue, or last heard from its worker
    finished_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        abstract = True

    @property
    def is_pending(self) -> bool:
        return self.state in PENDING

    def finished(self) -> None:
        """Runs in the transaction that ends the job, whatever the outcome."""
