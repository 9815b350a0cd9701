from zoneinfo import ZoneInfo, available_timezones

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from validation import PROTOCOLS, Protocol

_ZONES = sorted(zone for zone in available_timezones() if "/" in zone or zone == "UTC")


def protocol_choices() -> list[tuple[str, str]]:
    return [(key, protocol.label) for key, protocol in PROTOCOLS.items()]


def zone_choices() -> list[tuple[str, str]]:
    return [(zone, zone.replace("_", " ")) for zone in _ZONES]


class ReferenceMethod(models.TextChoices):
    TWO_OBSERVERS = "two_observers", "Two observers"
    ONE_CUFF = "one_cuff", "One cuff"
    ARTERIAL_LINE = "arterial_line", "Arterial line"
    FINGER_CUFF = "finger_cuff", "Continuous finger cuff"


class Population(models.TextChoices):
    GENERAL = "general"
    SPECIAL = "special", "Special population"
    PREGNANCY = "pregnancy"


class CuffEdition(models.TextChoices):
    ORIGINAL = "2018", "2018 text"
    AMENDMENT_1 = "2020", "Amendment 1:2020"


class Study(models.Model):
    name = models.CharField(max_length=200)
    sponsor = models.CharField(max_length=200, blank=True, help_text="The organisation named on reports.")
    protocol = models.CharField(max_length=20, choices=protocol_choices, default="aami-bhs")
    reference_method = models.CharField(max_length=20, choices=ReferenceMethod, default=ReferenceMethod.TWO_OBSERVERS)
    time_zone = models.CharField(
        max_length=60, choices=zone_choices, default="UTC", help_text="Times are typed and shown in this zone."
    )
    pairing_window_s = models.PositiveIntegerField(
        "pairing window (s)",
        default=120,
        validators=[MinValueValidator(1), MaxValueValidator(3600)],
        help_text="The longest time between a device reading and the reference that it is scored against.",
    )
    calibration_valid_h = models.FloatField(
        "calibration lasts (h)",
        default=2,
        validators=[MinValueValidator(0.01)],
        help_text="An estimate from an older calibration is flagged.",
    )
    population = models.CharField(max_length=10, choices=Population, default=Population.GENERAL)
    general_study = models.CharField(
        "passed general study",
        max_length=300,
        blank=True,
        help_text="A special population or pregnancy study must follow one. Cite it here.",
    )
    cuff_edition = models.CharField(
        "edition of the cuff rules", max_length=4, choices=CuffEdition, default=CuffEdition.ORIGINAL
    )
    reference_equipment = models.TextField(blank=True, max_length=1000)
    funding = models.TextField(blank=True, max_length=1000)
    deviations = models.TextField(
        "deviations from the protocol", blank=True, max_length=5000, help_text="Any that the readings cannot show."
    )
    recruiting = models.BooleanField(
        "still recruiting", default=True, help_text="Until this is cleared, results and reports are marked interim."
    )
    simulated = models.BooleanField(
        "the data are simulated", default=False, help_text="Every page and report then says so."
    )
    locked = models.BooleanField(default=False)
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["name", "id"]
        verbose_name_plural = "studies"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("study", args=[self.pk])

    @property
    def study(self) -> "Study":
        """Every record names its study, so that one helper can check access to any of them."""
        return self

    @property
    def rules(self) -> Protocol:
        return PROTOCOLS[self.protocol]

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)


class Role(models.TextChoices):
    COORDINATOR = "coordinator"
    CLINICIAN = "clinician"
    SPONSOR = "sponsor"


class Membership(models.Model):
    """One role of one person. A person may hold several."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="memberships")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="memberships")
    role = models.CharField(max_length=20, choices=Role)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["study", "user", "role"],
                name="one_membership_a_role",
                violation_error_message="This person already has that role.",
            ),
            models.CheckConstraint(condition=models.Q(role__in=Role.values), name="membership_role_known"),
        ]

    def __str__(self) -> str:
        return f"{self.user.username} as {self.role}"
