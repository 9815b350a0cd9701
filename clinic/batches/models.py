"""Many recordings uploaded at once. Each waits to be matched to its subject, and is then filed by a job."""

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from clinic.jobs.models import Job
from clinic.recordings.models import Recording
from clinic.studies.models import Study, Subject


class Batch(models.Model):
    study = models.ForeignKey(Study, models.PROTECT, related_name="batches")
    uploaded_at = models.DateTimeField(default=timezone.now)
    # For each recording, its files: the uploader's name of each, and where it is stored until it has been filed.
    groups = models.JSONField()

    class Meta:
        ordering = ["-id"]
        verbose_name_plural = "batches"

    def __str__(self) -> str:
        return f"{self.pk} of {len(self.groups)} recordings"

    def get_absolute_url(self) -> str:
        return reverse("batch", args=[self.pk])


class Filing(Job):
    """Turns one group of a batch into a recording, acting for the coordinator who matched it."""

    handler = "clinic.batches.filing.file_recording"
    study_lookup = "batch__study"
    unaudited = ("state", "attempts", "seen_at")

    batch = models.ForeignKey(Batch, models.PROTECT, related_name="filings")
    position = models.PositiveIntegerField()
    subject = models.ForeignKey(Subject, models.PROTECT, related_name="+")
    started_at = models.DateTimeField(null=True, blank=True)
    rate_hz = models.FloatField(null=True, blank=True)
    accept_roles = models.BooleanField()
    matched_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    recording = models.OneToOneField(Recording, models.PROTECT, null=True, blank=True, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["batch", "position"], name="one_filing_a_group")]

    def __str__(self) -> str:
        return f"{self.position + 1} of batch {self.batch_id}"

    @property
    def files(self) -> dict[str, str]:
        return dict(self.batch.groups[self.position])
