from typing import TYPE_CHECKING, TypeAlias

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from clinic.jobs.models import Job
from clinic.recordings.models.doppler import DopplerMeasurement
from clinic.recordings.models.recording import Recording
from clinic.studies.models import Device, Session, Study

if TYPE_CHECKING:
    from clinic.bmode.models import Clip

Source: TypeAlias = "Recording | DopplerMeasurement | Clip"
SOURCE_FIELDS = {"recording": "recording", "dopplermeasurement": "doppler", "clip": "clip"}  # by model name
CURRENT = Q(superseded=False)


def source_key(source: Source) -> tuple[str, int]:
    return SOURCE_FIELDS[str(source._meta.model_name)], source.pk


def _only(field: str) -> Q:
    return Q(**{f"{each}__isnull": each != field for each in SOURCE_FIELDS.values()})


class Kind(models.TextChoices):
    BEATS = "beats", "Beat detection"
    SHAPE = "shape", "Pulse shape"
    LINE = "line", "Reference pressures"
    VELOCITY = "velocity", "Blood velocity"
    ECHOES = "echoes", "Diameter from echoes"
    TRACKING = "tracking", "Artery tracking"
    DEVICE = "device", "Built-in method"


class Analysis(Job):
    """One run. Its settings and inputs never change: when the data do, it is superseded by a new one."""

    handler = "clinic.recordings.analyses.running.run"
    study_lookup = "session__subject__study"

    session = models.ForeignKey(Session, models.PROTECT, related_name="analyses")
    recording = models.ForeignKey(Recording, models.PROTECT, null=True, blank=True, related_name="analyses")
    doppler = models.ForeignKey(DopplerMeasurement, models.PROTECT, null=True, blank=True, related_name="analyses")
    clip = models.ForeignKey("bmode.Clip", models.PROTECT, null=True, blank=True, related_name="analyses")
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
    summary = models.JSONField(default=dict, blank=True)  # what groundwork found, as its own kind lays it out
    result_file = models.FileField(max_length=200, blank=True)  # its arrays
    superseded = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]
        verbose_name_plural = "analyses"
        constraints = [
            models.CheckConstraint(
                condition=_only("recording") | _only("doppler") | _only("clip"), name="analysis_has_one_source"
            ),
            *(
                models.UniqueConstraint(
                    fields=[field, "kind"], condition=CURRENT & Q(device=None), name=f"one_current_kind_a_{field}"
                )
                for field in SOURCE_FIELDS.values()
            ),
            *(
                models.UniqueConstraint(fields=[field, "device"], condition=CURRENT, name=f"one_current_a_{field}")
                for field in SOURCE_FIELDS.values()
            ),
        ]

    def __str__(self) -> str:
        return f"{self.pk} of subject {self.session.subject}"

    def get_absolute_url(self) -> str:
        return reverse("analysis", args=[self.pk])

    @property
    def study(self) -> Study:
        return self.session.study

    @classmethod
    def of(cls, source: Source, **values: object) -> "Analysis":
        return cls(session_id=source.session_id, **{source_key(source)[0]: source}, **values)

    @property
    def source_key(self) -> tuple[str, int]:
        """The field that holds the source, and the source's id."""
        return next((field, pk) for field in SOURCE_FIELDS.values() if (pk := getattr(self, f"{field}_id")))

    @property
    def source(self) -> Source:
        source: Source = getattr(self, self.source_key[0])
        return source

    @property
    def title(self) -> str:
        return self.device.name if self.device else self.get_kind_display()

    def finished(self) -> None:
        from clinic.recordings.analyses.running import conclude

        conclude(self)
