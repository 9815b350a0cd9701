from django.conf import settings
from django.db import models
from django.urls import reverse

from clinic.studies.models import Device, Study


class Upload(models.Model):
    """A table of readings as it was uploaded. Nothing of it reaches the study until it is imported."""

    device = models.ForeignKey(Device, models.PROTECT, related_name="uploads")
    name = models.CharField(max_length=255)
    file = models.FileField()
    sha256 = models.CharField(max_length=64)
    day_first = models.BooleanField(null=True, blank=True)
    uploaded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    imported_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["device", "sha256"], condition=models.Q(imported_at__isnull=False), name="file_imported_once"
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("import-preview", args=[self.pk])

    @property
    def study(self) -> Study:
        return self.device.study
