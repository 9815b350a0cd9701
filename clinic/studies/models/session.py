from django.db import models
from django.urls import reverse

from clinic.studies.models.study import Study
from clinic.studies.models.subject import Subject


class Session(models.Model):
    """One visit."""

    class Posture(models.TextChoices):
        SITTING = "sitting"
        SUPINE = "supine"
        STANDING = "standing"

    class Arm(models.TextChoices):
        LEFT = "left"
        RIGHT = "right"

    class Setting(models.TextChoices):
        OFFICE = "office"
        HOME = "home"
        AMBULATORY = "ambulatory"

    subject = models.ForeignKey(Subject, models.PROTECT, related_name="sessions")
    started_at = models.DateTimeField("start", null=True, blank=True)  # an imported table may give no times
    setting = models.CharField(max_length=10, choices=Setting, default=Setting.OFFICE)  # decides the thresholds
    posture = models.CharField(max_length=10, choices=Posture, blank=True)
    arm = models.CharField(max_length=5, choices=Arm, blank=True)
    phase = models.CharField("test phase", max_length=64, blank=True)

    class Meta:
        ordering = [models.F("started_at").asc(nulls_first=True), "id"]

    def __str__(self) -> str:
        return f"{self.pk} of subject {self.subject}"

    def get_absolute_url(self) -> str:
        return reverse("session", args=[self.pk])

    @property
    def study(self) -> Study:
        return self.subject.study
