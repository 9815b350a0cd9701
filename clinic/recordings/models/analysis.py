from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from clinic.jobs.models import Job
from clinic.recordings.models.doppler import DopplerMeasurement
from clinic.recordings.models.recording import Recording
from clinic.studies.models import Device, Session, Study

CURRENT = Q(superseded=False)


class Kind(models.TextChoices):
    BEATS = "beats", "Beat detection"
    LINE = "line", "Reference pressures"
    DEVICE = "device", "Built-in method"


class Analysis(Job):
    """One run. Its settings and inputs never change: when the data do, it is superseded by a new one."""

    handler = "clinic.recordings.analyses.running.run"

    session = models.ForeignKey(Session, models.PROTECT, related_name="analyses")
    recording = models.ForeignKey(Recording, models.PROTECT, null=True, blank=True, related_name="analyses")
    doppler = models.ForeignKey(DopplerMeasurement, models.PROTECT, null=True, blank=True, related_name="analyses")
    kind = models.CharField(max_length=10, choices=Kind)
    device = models.ForeignKey(Device, models.PROTECT, null=True, blank=True, related_name="analyses")
    method = models.CharField(max_length=40, blank=True)
    settings = models.JSONField(default=dict, blank=True)
    inputs = models.JSONField(default=dict, blank=True)
    software_version = models.CharField(max_length=40, blank=True)  # of the worker that ran it
    warnings = models.JSONField(default=list, blank=True)
    timing = models.JSONField(default=dict, blank=True)
    findings = models.JSONField(default=list, blank=True)  # a label and a text for each, such as a measured PEP
    left_out = models.JSONField(default=list, blank=True)  # start_s, end_s and reason of each stretch
    beats_file = models.FileField(max_length=200, blank=True)
    superseded = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]
        verbose_name_plural = "analyses"
        constraints = [
            models.CheckConstraint(
                condition=Q(recording=None, doppler__isnull=False) | Q(doppler=None, recording__isnull=False),
                name="analysis_has_one_source",
            ),
            models.UniqueConstraint(
                fields=["recording", "kind"], condition=CURRENT & Q(device=None), name="one_current_analysis_a_kind"
            ),
            models.UniqueConstraint(fields=["recording", "device"], condition=CURRENT, name="one_current_a_recording"),
            models.UniqueConstraint(fields=["doppler", "device"], condition=CURRENT, name="one_current_a_doppler"),
        ]

    def __str__(self) -> str:
        return f"{self.pk} of subject {self.session.subject}"

    def get_absolute_url(self) -> str:
        return reverse("analysis", args=[self.pk])

    @property
    def study(self) -> Study:
        return self.session.study

    @property
    def source(self) -> Recording | DopplerMeasurement:
        source = self.recording or self.doppler
        assert source is not None
        return source

    @property
    def title(self) -> str:
        return self.device.name if self.device else self.get_kind_display()

    def finished(self) -> None:
        from clinic.recordings.analyses.running import conclude

        conclude(self)
