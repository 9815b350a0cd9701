"""The two sides of a comparison. Neither is ever deleted: a reading is corrected or voided, with a reason."""

from statistics import fmean
from typing import Self

from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.db.models import F, Q

from clinic.studies.models.device import Device
from clinic.studies.models.session import Session
from clinic.studies.models.study import Study
from validation.plausibility import PWV, pressure_problem
from validation.readings import Observation


class ReadingQuerySet(models.QuerySet):
    def current(self) -> Self:
        """Without the readings of analyses that a later run has replaced."""
        return self.filter(Q(analysis=None) | Q(analysis__superseded=False))

    def valid(self) -> Self:
        return self.current().filter(void_reason="")


def _optional(label: str) -> "models.FloatField[float | None, float | None]":
    return models.FloatField(label, null=True, blank=True)


def _above(systolic: str, diastolic: str, name: str) -> models.CheckConstraint:
    absent = Q(**{f"{systolic}__isnull": True}) | Q(**{f"{diastolic}__isnull": True})
    return models.CheckConstraint(
        condition=absent | Q(**{f"{systolic}__gt": F(diastolic)}),
        name=name,
        violation_error_message="SBP must be above DBP.",
    )


def _refuse(**problems: str) -> None:
    if any(problems.values()):
        raise ValidationError({field: problem for field, problem in problems.items() if problem})


class Reading(models.Model):
    session = models.ForeignKey(Session, models.PROTECT)
    taken_at = models.DateTimeField("time", null=True, blank=True)
    map = _optional("MAP (mmHg)")
    pwv_m_s = _optional("PWV (m/s)")
    analysis = models.ForeignKey("recordings.Analysis", models.PROTECT, null=True, blank=True)
    position = models.FloatField(null=True, blank=True)  # its row in an imported table, which orders untimed readings
    void_reason = models.TextField(blank=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.pk} of subject {self.session.subject}"

    def get_absolute_url(self) -> str:
        return self.session.get_absolute_url()

    @property
    def study(self) -> Study:
        return self.session.study


class Use(models.TextChoices):
    VALIDATION = "validation"
    CALIBRATION = "calibration"


class CuffReference(Reading):
    """A reference reading. A single cuff or an arterial line fills only the first observer's values."""

    step = models.CharField(max_length=4, blank=True, validators=[RegexValidator(r"^R\d+$", "Use R0, R1, R2 …")])
    use = models.CharField(max_length=12, choices=Use, default=Use.VALIDATION)
    obs1_sbp = _optional("observer 1 SBP")
    obs1_dbp = _optional("observer 1 DBP")
    obs2_sbp = _optional("observer 2 SBP")
    obs2_dbp = _optional("observer 2 DBP")

    objects = ReadingQuerySet.as_manager()

    class Meta:
        default_related_name = "references"
        ordering = [F("taken_at").asc(nulls_first=True), "id"]
        verbose_name = "reference"
        constraints = [
            models.CheckConstraint(condition=Q(use__in=Use.values), name="reference_has_one_use"),
            _above("obs1_sbp", "obs1_dbp", "first_observer_sbp_above_dbp"),
            _above("obs2_sbp", "obs2_dbp", "second_observer_sbp_above_dbp"),
        ]

    def clean(self) -> None:
        _refuse(
            obs1_sbp=pressure_problem(self.obs1_sbp, self.obs1_dbp),
            obs2_sbp=pressure_problem(self.obs2_sbp, self.obs2_dbp),
            pwv_m_s=PWV.problem(self.pwv_m_s),
        )
        _refuse(map=pressure_problem(self.sbp, self.dbp, self.map))

    @property
    def observers(self) -> tuple[Observation, ...]:
        """Both observers' values, or nothing where there was only one."""
        if self.obs2_sbp is None and self.obs2_dbp is None:
            return ()
        return Observation(self.obs1_sbp, self.obs1_dbp), Observation(self.obs2_sbp, self.obs2_dbp)

    @property
    def sbp(self) -> float | None:
        return observers_mean(self.obs1_sbp, self.obs2_sbp)

    @property
    def dbp(self) -> float | None:
        return observers_mean(self.obs1_dbp, self.obs2_dbp)


def observers_mean(*values: float | None) -> float | None:
    present = [value for value in values if value is not None]
    return fmean(present) if present else None


class DeviceEstimate(Reading):
    """One attempt by a device. An attempt that gave no number keeps the reason, and is counted in the report."""

    device = models.ForeignKey(Device, models.PROTECT)
    step = models.CharField(max_length=4, blank=True, validators=[RegexValidator(r"^T\d+$", "Use T0, T1, T2 …")])
    sbp = _optional("SBP (mmHg)")
    dbp = _optional("DBP (mmHg)")
    pwv_low_m_s = _optional("lowest PWV (m/s)")
    pwv_high_m_s = _optional("highest PWV (m/s)")
    heart_rate = _optional("heart rate (a minute)")
    asleep = models.BooleanField(null=True, blank=True)  # where a diary or the monitor says
    arrival_s = _optional("arrival time (s)")
    transit_s = _optional("transit time (s)")
    calibration_sbp = _optional("calibration SBP")
    calibration_dbp = _optional("calibration DBP")
    calibration_age_s = _optional("calibration age (s)")
    # Set where the source names the reference, as a row of a pairs table does. Otherwise step or time decides.
    reference = models.ForeignKey(CuffReference, models.PROTECT, null=True, blank=True)
    withheld_reason = models.TextField("why there is no reading", blank=True)

    objects = ReadingQuerySet.as_manager()

    class Meta:
        default_related_name = "estimates"
        ordering = [F("taken_at").asc(nulls_first=True), "id"]
        verbose_name = "device reading"
        constraints = [
            models.CheckConstraint(
                condition=Q(withheld_reason="", sbp__isnull=False)
                | Q(withheld_reason="", dbp__isnull=False)
                | Q(withheld_reason="", map__isnull=False)
                | Q(withheld_reason="", pwv_m_s__isnull=False)
                | (~Q(withheld_reason="") & Q(sbp=None, dbp=None, map=None, pwv_m_s=None)),
                name="estimate_has_a_value_or_a_reason",
                violation_error_message="Give either the reading or the reason why the device gave none.",
            ),
        ]

    def clean(self) -> None:
        _refuse(
            sbp=pressure_problem(self.sbp, self.dbp),
            calibration_sbp=pressure_problem(self.calibration_sbp, self.calibration_dbp),
            pwv_m_s=PWV.problem(self.pwv_m_s),
        )
        _refuse(map=pressure_problem(self.sbp, self.dbp, self.map))
