from collections.abc import Mapping
from pathlib import Path

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from clinic.recordings.models.recording import Recording
from clinic.studies.models import Session, Study
from estimation.formats.audio import is_audio

PHASES = ("systolic", "diastolic")
QUANTITIES = ("shift_hz", "velocity_cm_s", "echo_us", "diameter_mm")
TRACE_UNITS = ("cm/s", "m/s", "mm/s")
PROBE_FIELDS = ("carrier_mhz", "angle_deg", "trace_rate_hz", "echo_sampling_mhz", "echo_line_rate_hz")
TYPED_FIELDS = (*PROBE_FIELDS, *(f"{phase}_{quantity}" for phase in PHASES for quantity in QUANTITIES))


def _measure(label: str, low: float, high: float) -> "models.FloatField[float | None, float | None]":
    limits = [MinValueValidator(low), MaxValueValidator(high)]
    return models.FloatField(label, null=True, blank=True, validators=limits)


class DopplerFile(models.Model):
    """Audio, a velocity trace or echo lines, byte for byte. Stored under a name of ours; `name` is the uploader's."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="doppler_files")
    name = models.CharField(max_length=255)
    content = models.FileField(max_length=200)
    size = models.BigIntegerField()
    sha256 = models.CharField(max_length=64)

    class Meta:
        verbose_name = "Doppler file"

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def is_audio(self) -> bool:
        return is_audio(Path(self.name))


class DopplerMeasurement(models.Model):
    """A velocity, typed or from a file, and a diameter, typed, from a file or from a clip. Units are as typed."""

    session = models.ForeignKey(Session, models.PROTECT, related_name="doppler_measurements")
    taken_at = models.DateTimeField("time")
    velocity_file = models.OneToOneField(DopplerFile, models.PROTECT, null=True, blank=True, related_name="+")
    echo_file = models.OneToOneField(DopplerFile, models.PROTECT, null=True, blank=True, related_name="+")
    clip = models.ForeignKey("bmode.Clip", models.PROTECT, null=True, blank=True, related_name="+")
    # The velocity file again, where it also holds the reference pressure. The two share their start.
    recording = models.OneToOneField(Recording, models.PROTECT, null=True, blank=True, related_name="doppler")
    trace_channel = models.CharField("column of the velocity", max_length=100, blank=True)
    trace_unit = models.CharField("its unit", max_length=4, blank=True, choices=[(each, each) for each in TRACE_UNITS])
    trace_rate_hz = _measure("its sampling rate (Hz)", 1, 100_000)
    echo_sampling_mhz = _measure("sampling rate of the echoes (MHz)", 1, 1000)
    echo_line_rate_hz = _measure("echo lines a second", 1, 100_000)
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

    @property
    def files(self) -> list[DopplerFile]:
        return [file for file in (self.velocity_file, self.echo_file) if file]

    def _source_problems(self) -> dict[str, str]:
        problems, needed = dict[str, str](), dict[str, str]()
        if self.clip and self.echo_file:
            problems["clip"] = "Take the diameter from echo lines or from a clip, not both."
        elif self.clip and self.clip.session_id != self.session_id:
            problems["clip"] = "The clip must be of this session."
        if self.velocity_file and self.velocity_file.is_audio:
            needed |= dict.fromkeys(("carrier_mhz", "angle_deg"), "This is needed to turn audio into a velocity.")
        if self.echo_file:
            needed["echo_sampling_mhz"] = "This is needed to read echo lines."
        if self.recording and self.trace_channel.casefold() in map(str.casefold, self.recording.pressure_channels):
            problems["trace_channel"] = "That is this study's reference pressure, so it cannot feed an estimate."
        return problems | {name: why for name, why in needed.items() if name not in self.typed}

    def clean(self) -> None:
        typed, problems = self.typed, self._source_problems()
        for phase in PHASES:
            shift, velocity, echo, diameter = names = [f"{phase}_{quantity}" for quantity in QUANTITIES]
            if phase == "diastolic" and typed.keys().isdisjoint(names):
                continue
            for raw, direct, choice, source in (
                (shift, velocity, "shift or velocity", self.velocity_file),
                (echo, diameter, "echo time or diameter", self.echo_file or self.clip),
            ):
                if source:
                    twice = (name for name in (raw, direct) if name in typed)
                    problems |= dict.fromkeys(twice, "Leave this empty: it is measured from the file or clip.")
                elif (raw in typed) == (direct in typed):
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
