from django.conf import settings
from django.db import models
from django.urls import reverse

from clinic.jobs import Queue
from clinic.jobs.models import PENDING, Job, State
from clinic.studies.models import Device, Session, Study

UNDONE = "Import undone: "  # begins the void reason of each reading of an undone import


class SavedMapping(models.Model):
    study = models.ForeignKey(Study, models.PROTECT, related_name="mappings")
    name = models.CharField(max_length=100)
    mapping = models.JSONField()
    saved_at = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["-saved_at"]
        constraints = [models.UniqueConstraint(fields=["study", "name"], name="mapping_name_unique_in_study")]

    def __str__(self) -> str:
        return self.name


class Upload(models.Model):
    """A table as it was uploaded, and how to read it. Nothing of it reaches the study until it is imported."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="uploads")
    name = models.CharField(max_length=255)
    file = models.FileField()
    sha256 = models.CharField(max_length=64)
    uploaded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    mapping = models.JSONField()
    mapping_name = models.CharField(max_length=100, blank=True)  # of the saved mapping that it started from
    confirmed = models.BooleanField(default=False)  # someone has checked the mapping and chosen what follows
    device = models.ForeignKey(Device, models.PROTECT, null=True, blank=True, related_name="uploads")
    subject_code = models.CharField(max_length=64, blank=True)  # for a monitor's export that names nobody
    setting = models.CharField(max_length=10, choices=Session.Setting, default=Session.Setting.OFFICE)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("import-preview", args=[self.pk])

    @property
    def is_committed(self) -> bool:
        return ImportJob.objects.filter(upload=self, state__in=[*PENDING, State.DONE]).exists()


class ImportJob(Job):
    """Storing an upload's rows, and the record of what was stored."""

    handler = "clinic.imports.committing.commit"
    study_lookup = "upload__study"
    queue = Queue.REPORTS

    upload = models.OneToOneField(Upload, models.PROTECT, related_name="job")
    started_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    stage = models.CharField(max_length=60, blank=True)
    percent = models.PositiveSmallIntegerField(default=0)
    counts = models.JSONField(default=dict)  # the fields of `Counts`
    reading_ids = models.JSONField(default=list)
    reference_ids = models.JSONField(default=list)
    shared_reference_ids = models.JSONField(default=list)  # stored earlier, and needed by this import's readings
    undone_at = models.DateTimeField(null=True, blank=True)
    undo_reason = models.TextField(blank=True)

    def __str__(self) -> str:
        return str(self.upload)

    @property
    def can_be_undone(self) -> bool:
        return self.state == State.DONE and not self.undone_at and self.upload.device_id is not None
