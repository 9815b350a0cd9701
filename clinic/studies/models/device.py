from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from clinic.studies.models.study import Study
from validation.readings import Cuff


class Device(models.Model):
    """A thing under test: hardware whose readings are entered, or a built-in method with its settings."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="devices")
    name = models.CharField(max_length=200)
    description = models.CharField(
        max_length=500, blank=True, help_text="Maker, model and firmware, as the report should give them."
    )
    cuffless = models.BooleanField(
        "the device is cuffless", default=False, help_text="Its readings are then marked as estimates."
    )
    cuffs = models.JSONField(default=list, blank=True)  # the fields of a `Cuff` for each
    change_interval_s = models.FloatField(
        "change interval (s)",
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(86_400)],
        help_text="The time within which the maker says that a change in pressure is followed.",
    )
    stability_period_h = models.FloatField(
        "stability period (h)",
        null=True,
        blank=True,
        validators=[MinValueValidator(0.01), MaxValueValidator(100_000)],
        help_text="Accuracy is judged in each period of this length since initialisation.",
    )
    method = models.CharField(max_length=40, blank=True)  # empty for hardware
    settings = models.JSONField(default=dict, blank=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["study", "name"],
                name="device_name_unique_in_study",
                violation_error_message="This study already has a device of that name.",
            ),
            models.CheckConstraint(condition=models.Q(method="") | models.Q(cuffless=True), name="method_is_cuffless"),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("devices", args=[self.study_id])

    @property
    def cuff_ranges(self) -> tuple[Cuff, ...]:
        return tuple(Cuff(**cuff) for cuff in self.cuffs)
