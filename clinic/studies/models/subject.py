from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from clinic.studies.models.study import Study
from validation.plausibility import AGE, ARM, HEIGHT, WEIGHT


class Condition(models.TextChoices):
    """The risk factors that decide the pre-ejection period's group."""

    HYPERTENSION = "hypertension"
    DYSLIPIDAEMIA = "dyslipidaemia"
    KIDNEY_FAILURE = "kidney_failure", "Kidney failure"
    DIABETES = "diabetes"
    INFARCTION = "infarction", "Past infarction"


def _measure(
    label: str, low: float, high: float, help_text: str = ""
) -> "models.FloatField[float | None, float | None]":
    limits = [MinValueValidator(low), MaxValueValidator(high)]
    return models.FloatField(label, null=True, blank=True, validators=limits, help_text=help_text)


class Subject(models.Model):
    class Sex(models.TextChoices):
        FEMALE = "F"
        MALE = "M"

    class Group(models.TextChoices):
        NORMOTENSIVE = "normotensive"
        HYPERTENSIVE = "hypertensive"
        PRE_ECLAMPTIC = "pre-eclamptic", "Pre-eclamptic"

    class Status(models.TextChoices):
        ENROLLED = "enrolled"
        WITHDRAWN = "withdrawn"
        EXCLUDED = "excluded"

    study = models.ForeignKey(Study, models.PROTECT, related_name="subjects")
    code = models.CharField(max_length=64, help_text="The subject's code in this study. Never a name.")
    sex = models.CharField(max_length=1, choices=Sex, blank=True)
    age = _measure("age (years)", AGE.low, AGE.high)
    height_cm = _measure("height (cm)", HEIGHT.low, HEIGHT.high)
    weight_kg = _measure("weight (kg)", WEIGHT.low, WEIGHT.high)
    arm_cm = _measure("arm circumference (cm)", ARM.low, ARM.high)
    cuff = models.CharField(max_length=64, blank=True, help_text="The device's cuff used on this arm.")
    path_length_cm = _measure("path length (cm)", 5, 250, "From the jugular notch to the pulse sensor. PWV needs it.")
    conditions = models.JSONField(default=list, blank=True)
    group = models.CharField("pregnancy group", max_length=15, choices=Group, blank=True)
    consented_on = models.DateField("consent date", null=True, blank=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.ENROLLED)
    status_reason = models.TextField(blank=True)

    class Meta:
        ordering = ["code"]
        constraints = [
            models.UniqueConstraint(
                fields=["study", "code"],
                name="subject_code_unique_in_study",
                violation_error_message="This study already has a subject with that code.",
            ),
            models.CheckConstraint(
                condition=models.Q(status="enrolled") | ~models.Q(status_reason=""),
                name="subject_leaves_with_a_reason",
                violation_error_message="A withdrawal or an exclusion needs its reason.",
            ),
        ]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("patient", args=[self.pk])

    @property
    def condition_labels(self) -> list[str]:
        return [str(Condition(condition).label) for condition in self.conditions]
