from typing import Any

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from clinic.jobs import Queue
from clinic.jobs.models import Job, State
from clinic.studies.models import Device, Study
from validation import Result, serialise


class LightManager(models.Manager):
    """Leaves the large JSON columns in the database until one is asked for."""

    def get_queryset(self) -> Any:
        return super().get_queryset().defer(*self.model.large_fields)  # type: ignore[attr-defined]


class Outcome(Job):
    """A validation's result, the few facts of it that lists show, and what it was computed from."""

    result = models.JSONField(null=True, editable=False)
    verdict = models.CharField(max_length=10, blank=True)
    subjects = models.PositiveIntegerField(default=0)
    pairs = models.PositiveIntegerField(default=0)
    inputs_sha256 = models.CharField(max_length=64, blank=True)
    software_version = models.CharField(max_length=40, blank=True)

    class Meta:
        abstract = True

    @property
    def has_stopped(self) -> bool:
        return self.state in (State.FAILED, State.NO_RESULT)

    def load_result(self) -> Result:
        assert self.result is not None
        return serialise.load(Result, self.result)


class Misfit(models.TextChoices):
    """Why the protocol gives a device no result."""

    PWV_ONLY = "pwv_only"
    PRESSURE_ONLY = "pressure_only"
    UNFIT = "unfit"


class Evaluation(Outcome):
    """One device's live result. It is computed again whenever an input changes."""

    handler = "clinic.reports.evaluating.evaluate_device"
    study_lookup = "device__study"
    queue = Queue.REPORTS
    large_fields = ("result",)

    device = models.OneToOneField(Device, models.PROTECT, related_name="evaluation")
    readings = models.PositiveIntegerField(default=0)
    misfit = models.CharField(max_length=20, choices=Misfit, blank=True)

    objects = LightManager()

    def __str__(self) -> str:
        return f"of {self.device}"

    def get_absolute_url(self) -> str:
        return reverse("dashboard", args=[self.device.study_id], query={"device": self.device_id})

    @property
    def study(self) -> Study:
        return self.device.study


class Report(Outcome):
    """A frozen evaluation. Its job renders the draft, and runs once more to render the signed copy."""

    handler = "clinic.reports.rendering.render_report"
    study_lookup = "device__study"
    queue = Queue.REPORTS
    large_fields = ("inputs", "result")
    unaudited = (*large_fields, "names", "state", "attempts", "seen_at")
    # All that `save` may write once the report exists. The job stores each file once.
    unfrozen = {"state", "reason", "claim", "finished_at", "signature_meaning", "signed_by", "signer_name", "signed_at"}

    device = models.ForeignKey(Device, models.PROTECT, related_name="reports")
    version = models.PositiveIntegerField()
    inputs = models.JSONField(editable=False)
    names = models.JSONField(editable=False)  # a copy of those in `inputs`, for pages
    changes = models.JSONField(default=list, editable=False)  # sentences, empty for the first version
    drafted_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    drafted_at = models.DateTimeField(default=timezone.now)
    draft_pdf = models.FileField(upload_to="reports", blank=True)
    draft_sha256 = models.CharField(max_length=64, blank=True)
    draft_bundle = models.FileField(upload_to="reports", blank=True)
    draft_bundle_sha256 = models.CharField(max_length=64, blank=True)
    signed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", null=True, blank=True)
    signer_name = models.CharField(max_length=320, blank=True)  # as it was on the day
    signature_meaning = models.TextField(blank=True)
    signed_at = models.DateTimeField(null=True, blank=True)
    signed_pdf = models.FileField(upload_to="reports", blank=True)
    signed_sha256 = models.CharField(max_length=64, blank=True)
    signed_bundle = models.FileField(upload_to="reports", blank=True)
    signed_bundle_sha256 = models.CharField(max_length=64, blank=True)

    objects = LightManager()

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(fields=["device", "version"], name="report_version_unique_for_device"),
            models.CheckConstraint(
                condition=Q(signed_by=None, signed_at=None, signer_name="", signed_pdf="")
                | (Q(signed_by__isnull=False, signed_at__isnull=False) & ~Q(signer_name="")),
                name="signature_is_whole_or_absent",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.names['device']}, version {self.version}"

    def save(self, *args: Any, **options: Any) -> None:
        if not self._state.adding and not self.unfrozen.issuperset(options.get("update_fields") or ["all"]):
            raise TypeError("A report never changes. Draft a new version.")
        super().save(*args, **options)

    def get_absolute_url(self) -> str:
        return reverse("report", args=[self.pk])

    @property
    def study(self) -> Study:
        return self.device.study

    @property
    def is_signed(self) -> bool:
        return self.signed_at is not None

    @property
    def pdf(self) -> models.fields.files.FieldFile:
        """Empty until it has been rendered. A draft never stands in for the signed copy."""
        return self.signed_pdf if self.is_signed else self.draft_pdf

    @property
    def pdf_sha256(self) -> str:
        return self.signed_sha256 if self.is_signed else self.draft_sha256

    @property
    def bundle(self) -> models.fields.files.FieldFile:
        return self.signed_bundle if self.is_signed else self.draft_bundle

    @property
    def bundle_sha256(self) -> str:
        return self.signed_bundle_sha256 if self.is_signed else self.draft_bundle_sha256
