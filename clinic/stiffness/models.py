from typing import Any

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from clinic.jobs.models import Job
from clinic.studies.models import Device, Study, Subject
from estimation.stiffness.single_site import TrainedModel

METHOD_KEY = "pwv-single-site"


class PwvModel(Job):
    """A single-site model and the job that trains it. Its samples are fixed when it is asked for, and it is never
    trained again: other data make another model."""

    handler = "clinic.stiffness.training.run"

    class Kind(models.TextChoices):
        LINEAR = "linear", "Linear regression"
        ANFIS = "anfis", "ANFIS (neuro-fuzzy)"

    study = models.ForeignKey(Study, models.PROTECT, related_name="pwv_models")
    name = models.CharField(max_length=200)
    kind = models.CharField(max_length=10, choices=Kind)
    subjects = models.ManyToManyField(Subject, related_name="pwv_models")
    samples = models.JSONField()  # the fields of an `Example` for each
    fitted = models.TextField(blank=True)  # the trained model's JSON, kept as text so that no database reorders it
    device = models.OneToOneField(Device, models.PROTECT, null=True, blank=True, related_name="pwv_model")
    software_version = models.CharField(max_length=40, blank=True)
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]
        verbose_name = "PWV model"

    def __str__(self) -> str:
        return self.name

    def save(self, **options: Any) -> None:
        job_fields = {field.name for field in Job._meta.fields}
        if self.pk and not set(options.get("update_fields") or ["all"]) <= job_fields:
            raise TypeError("A model never changes. Train another.")
        super().save(**options)

    def get_absolute_url(self) -> str:
        return reverse("pwv-model", args=[self.pk])

    @property
    def trained(self) -> TrainedModel:
        return TrainedModel.from_json(self.fitted)
