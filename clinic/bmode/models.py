import uuid
from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.urls import reverse

from clinic.studies.models import Session, Study

SMALLEST_RADIUS_PX = 4
SMALLEST_SIDE_PX = 8


def _optional(label: str, low: float, high: float) -> "models.FloatField[float | None, float | None]":
    return models.FloatField(label, null=True, blank=True, validators=[MinValueValidator(low), MaxValueValidator(high)])


class Shape(models.TextChoices):
    RING = "ring", "Cross-section (ring)"
    BOX = "box", "Longitudinal (box)"


GEOMETRY: dict[str, tuple[str, ...]] = {
    Shape.RING: ("x", "y", "radius"),
    Shape.BOX: ("left", "top", "right", "bottom"),
}


class Clip(models.Model):
    """A B-mode video, byte for byte. Nothing is computed from it until someone has marked the artery."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="clips")  # so that duplicates are a constraint
    session = models.ForeignKey(Session, models.PROTECT, related_name="clips")
    name = models.CharField(max_length=255)  # ours for a DICOM file or a zip, whose own often holds the patient's
    key = models.UUIDField(default=uuid.uuid4, editable=False)
    content = models.FileField(max_length=200)
    first_frame = models.FileField(max_length=200)
    size = models.BigIntegerField()
    sha256 = models.CharField(max_length=64)
    width_px = models.PositiveIntegerField()
    height_px = models.PositiveIntegerField()
    frame_count = models.PositiveIntegerField()
    warnings = models.JSONField(default=list, blank=True)
    file_rate_hz = models.FloatField(null=True, blank=True)  # what the file says, where that is sound
    file_mm_per_px = models.FloatField(null=True, blank=True)
    rate_hz = _optional("frame rate (frames/s)", 1, 2000)
    mm_per_px = _optional("scale (mm per pixel)", 0.001, 2)
    shape = models.CharField(max_length=4, choices=Shape, blank=True)
    geometry = models.JSONField(default=dict, blank=True)  # the shape's GEOMETRY, in pixels of the first frame
    started_at = models.DateTimeField("start", null=True, blank=True)
    confirmed = models.BooleanField(default=False)
    void_reason = models.TextField(blank=True)

    unaudited = ("key", "content", "first_frame", "warnings")

    class Meta:
        ordering = [models.F("started_at").asc(nulls_last=True), "id"]
        constraints = [
            models.UniqueConstraint(fields=["study", "sha256"], condition=Q(void_reason=""), name="clip_once"),
            models.CheckConstraint(
                condition=Q(confirmed=False) | Q(started_at__isnull=False, rate_hz__isnull=False),
                name="confirmed_clip_has_a_start_and_a_rate",
                violation_error_message="Give the clip's frame rate and the time at which it began.",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.pk} of subject {self.session.subject}"

    def get_absolute_url(self) -> str:
        return reverse("clip", args=[self.pk])

    def clean(self) -> None:
        if not self.confirmed:
            return
        if set(self.geometry) != set(GEOMETRY.get(self.shape, [""])):
            raise ValidationError("Mark the artery: drag on the image, or type the position.")
        if self.shape == Shape.RING:
            x, y, radius = (self.geometry[name] for name in GEOMETRY[Shape.RING])
            left, top, right, bottom = x - radius, y - radius, x + radius, y + radius
            if not radius >= SMALLEST_RADIUS_PX:
                raise ValidationError(f"The ring's radius must be at least {SMALLEST_RADIUS_PX} pixels.")
        else:
            left, top, right, bottom = (self.geometry[name] for name in GEOMETRY[Shape.BOX])
            if not min(right - left, bottom - top) >= SMALLEST_SIDE_PX:
                raise ValidationError(f"Each side of the box must be at least {SMALLEST_SIDE_PX} pixels.")
        if not (min(left, top) >= 0 and right <= self.width_px and bottom <= self.height_px):
            size = f"{self.width_px} × {self.height_px} pixels"
            raise ValidationError(f"The {self.shape} must lie inside the image, which is {size}.")

    @property
    def folder(self) -> str:
        return f"clips/{self.key}"

    @property
    def box_size(self) -> tuple[float, float]:
        return self.geometry["right"] - self.geometry["left"], self.geometry["bottom"] - self.geometry["top"]

    @property
    def duration_s(self) -> float | None:
        return self.frame_count / self.rate_hz if self.rate_hz else None

    @property
    def midpoint(self) -> datetime:
        """The moment that a confirmed clip's results stand for."""
        assert self.started_at is not None
        return self.started_at + timedelta(seconds=(self.duration_s or 0) / 2)

    @property
    def tracking_settings(self) -> dict[str, Any]:
        """All that tracking depends on."""
        return {"shape": self.shape, "geometry": self.geometry, "rate_hz": self.rate_hz, "mm_per_px": self.mm_per_px}
