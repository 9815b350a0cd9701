from collections.abc import Mapping

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from clinic.studies.models import Session, Study

PHASES = ("systolic", "diastolic")
QUANTITIES = ("shift_hz", "velocity_cm_s", "echo_us", "diameter_mm")
TYPED_FIELDS = ("carrier_mhz", "angle_deg", *(f"{phase}_{quantity}" for phase in PHASES for quantity in QUANTITIES))


def _measure(label: str, low: float, high: float) -> "models.FloatField[float | None, float | None]":
    limits = [MinValueValidator(low), MaxValueValidator(high)]
    return models.FloatField(label, null=True, blank=True, validators=limits)


class DopplerMeasurement(models.Model):
    """Values read from an ultrasound machine, kept in the units in which they were typed."""

    session = models.ForeignKey(Session, models.PROTECT, related_name="doppler_measurements")
    taken_at = models.DateTimeField("time")
    carrier_mhz = _measure("carrier (MHz)", 0.5, 50)
    angle_deg = _measure("angle to the artery (°)", 0, 90)
    systolic_shift_hz = _measure("systolic shift (Hz)", 1, 100_000)
    systolic_velocity_cm_s = _measure("systolic velocity (cm/s)", 3, 800)
    systolic_echo_us = _measure("systolic echo time (µs)", 0.4, 77)
    systolic_diameter_mm = _measure("systolic diameter (mm)", 0.3, 60)
    # Diastolic flow can stop or reverse in a limb's artery.
    diastolic_shift_hz = _measure("diastolic shift (Hz)", -100_000, 100_000)
    diastolic_velocity_cm_s = _measure("diastolic velocity (cm/s)", -800, 800)
    diastolic_echo_us = _measure("diastolic echo time (µs)", 0.4, 77)
    diastolic_diameter_mm = _measure("diastolic diameter (mm)", 0.3, 60)
    void_reason = models.TextField(blank=True)

    class Meta:
        ordering = ["taken_at", "id"]
        verbose_name = "Doppler measurement"

    def __str__(self) -> str:
        return f"{self.pk} of subject {self.session.subject}"

    def get_absolute_url(self) -> str:
        return reverse("doppler", args=[self.pk])

    @property
    def study(self) -> Study:
        return self.session.study

    @property
    def typed(self) -> dict[str, float]:
        return {name: value for name in TYPED_FIELDS if (value := getattr(self, name)) is not None}

    @classmethod
    def labelled(cls, typed: Mapping[str, float]) -> list[tuple[str, str]]:
        fields = (field for field in cls._meta.fields if field.name in typed)
        return [(str(field.verbose_name), f"{typed[field.name]:g}") for field in fields]

    def clean(self) -> None:
        typed, problems = self.typed, {}
        for phase in PHASES:
            shift, velocity, echo, diameter = names = [f"{phase}_{quantity}" for quantity in QUANTITIES]
            if phase == "diastolic" and typed.keys().isdisjoint(names):
                continue
            for raw, direct, choice in (
                (shift, velocity, "shift or velocity"),
                (echo, diameter, "echo time or diameter"),
            ):
                if (raw in typed) == (direct in typed):
                    problems[direct] = f"Give the {phase} {choice}{', not both' if raw in typed else ''}."
            if shift in typed:
                missing = (name for name in ("carrier_mhz", "angle_deg") if name not in typed)
                problems |= dict.fromkeys(missing, "This is needed to turn a shift into a velocity.")
        for quantity in ("shift_hz", "velocity_cm_s"):
            systolic, diastolic = (typed.get(f"{phase}_{quantity}") for phase in PHASES)
            if systolic is not None and diastolic is not None and diastolic >= systolic:
                problems[f"diastolic_{quantity}"] = "This must be below the systolic value. Are they swapped?"
        if problems:
            raise ValidationError(problems)
