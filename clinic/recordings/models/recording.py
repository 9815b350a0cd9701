import uuid
from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.urls import reverse

from clinic.recordings.models.adjustments import LONGEST_DELAY_S, check_adjustments
from clinic.studies.models import Session, Study

SHORTEST_CALIBRATION_S = 20  # one reference


def _optional(label: str, low: float, high: float) -> "models.FloatField[float | None, float | None]":
    return models.FloatField(label, null=True, blank=True, validators=[MinValueValidator(low), MaxValueValidator(high)])


class Recording(models.Model):
    """Uploaded signals. Nothing is computed from them until someone has confirmed their channels."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="recordings")  # so that duplicates are a constraint
    session = models.ForeignKey(Session, models.PROTECT, related_name="recordings")
    name = models.CharField(max_length=255)
    key = models.UUIDField(default=uuid.uuid4, editable=False)
    # Of the largest file, which holds the samples: a renamed header does not make a new recording.
    sha256 = models.CharField(max_length=64)
    rate_hz = models.FloatField(null=True, blank=True)  # only where the uploader had to state it
    duration_s = models.FloatField()
    channels = models.JSONField()  # name, unit and rate_hz of each
    previews = models.JSONField(default=dict, blank=True)  # channel name to the points of a small trace
    warnings = models.JSONField(default=list, blank=True)
    roles = models.JSONField(default=dict, blank=True)  # role to channel name; a guess until confirmed
    conflicts = models.JSONField(default=dict, blank=True)  # channel name to role to why it looks unfit for it
    pressure_channels = models.JSONField(default=list, blank=True)  # those that look like an arterial pressure
    adjustments = models.JSONField(default=dict, blank=True)  # channel name to its gain, offset, unit and delay_s
    sensor_site = models.CharField(max_length=64, blank=True)
    path_length_cm = _optional("path length (cm)", 5, 250)  # in place of the subject's
    site_distance_cm = _optional("distance between the sites (cm)", 1, 250)
    started_at = models.DateTimeField("start", null=True, blank=True)
    # Empty where it is not known; 0 vouches that the monitor has none.
    pulse_delay_s = _optional("pulse delay (s)", 0, LONGEST_DELAY_S)
    calibration_s = models.PositiveIntegerField(default=60)
    recalibrate_min = models.PositiveIntegerField(null=True, blank=True, validators=[MinValueValidator(1)])
    confirmed = models.BooleanField(default=False)
    void_reason = models.TextField(blank=True)

    unaudited = ("key", "previews", "conflicts", "pressure_channels")

    class Meta:
        ordering = [models.F("started_at").asc(nulls_last=True), "id"]
        constraints = [
            models.UniqueConstraint(fields=["study", "sha256"], condition=Q(void_reason=""), name="recording_once"),
            models.CheckConstraint(
                condition=Q(confirmed=False) | Q(started_at__isnull=False),
                name="confirmed_recording_has_a_start",
                violation_error_message="Give the time at which the recording began.",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.pk} of subject {self.session.subject}"

    def get_absolute_url(self) -> str:
        return reverse("recording", args=[self.pk])

    def clean(self) -> None:
        check_adjustments(self.adjustments, self.channel_names)
        if "delay_s" in self.adjustments.get(self.roles.get("pulse"), {}):
            raise ValidationError("The pulse channel's delay is stated once, as the recording's pulse delay.")
        if self.recalibrate_min and not SHORTEST_CALIBRATION_S <= self.calibration_s < 60 * self.recalibrate_min:
            raise ValidationError(
                {
                    "recalibrate_min": f"The calibration stretch must last at least {SHORTEST_CALIBRATION_S} s and be "
                    "shorter than this interval, or nothing would be left to score."
                }
            )

    def stated_delay_s(self, role: str) -> float | None:
        """None where the delay of that role's channel is not known."""
        return self.pulse_delay_s if role == "pulse" else self.adjustments.get(self.roles.get(role), {}).get("delay_s")

    @property
    def channel_names(self) -> list[str]:
        return [channel["name"] for channel in self.channels]

    @property
    def delays_s(self) -> dict[str, float]:
        """How far the analyses move each delayed channel, by its name."""
        stated = {name: each.get("delay_s") for name, each in self.adjustments.items()}
        if "pulse" in self.roles:
            stated[self.roles["pulse"]] = self.pulse_delay_s
        return {name: delay_s for name, delay_s in stated.items() if delay_s}

    @property
    def folder(self) -> str:
        return f"recordings/{self.key}"

    @property
    def span(self) -> tuple[datetime, datetime]:
        """The start and end of a confirmed recording."""
        assert self.started_at is not None
        return self.started_at, self.started_at + timedelta(seconds=self.duration_s)


class RecordingFile(models.Model):
    """One uploaded file, byte for byte. It is stored under a name of ours; `name` is the uploader's."""

    recording = models.ForeignKey(Recording, models.PROTECT, related_name="files")
    name = models.CharField(max_length=255)
    content = models.FileField(max_length=200)
    size = models.BigIntegerField()
    sha256 = models.CharField(max_length=64)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.pk} of recording {self.recording_id}"

    @property
    def study(self) -> Study:
        return self.recording.study
