from django.conf import settings
from django.db import models
from django.urls import reverse

from clinic.accounts.models import User
from clinic.studies.models import Device, Session, Study


class Mode(models.TextChoices):
    BLINDED = "blinded", "Two observers, each on their own screen"
    LIVE = "live", "One person, as the readings are taken"
    PAPER = "paper", "One person, from paper, with the times"


class Seat(models.TextChoices):
    FIRST = "obs1", "observer 1"
    SECOND = "obs2", "observer 2"
    DEVICE = "device", "the device"


class Guide(models.Model):
    """How a session is being guided. Where it stands is read from its readings, so corrections count at once."""

    session = models.OneToOneField(Session, models.PROTECT, related_name="guide")
    device = models.ForeignKey(Device, models.PROTECT, related_name="+")
    mode = models.CharField(max_length=10, choices=Mode)
    first_observer = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    second_observer = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    begun_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)
    end_reason = models.TextField(blank=True)  # only where it ended early

    class Meta:
        verbose_name = "guided session"

    def __str__(self) -> str:
        return str(self.session)

    def get_absolute_url(self) -> str:
        return reverse("guided", args=[self.session_id])

    @property
    def study(self) -> Study:
        return self.session.study

    def seat_of(self, user: User) -> Seat | None:
        return {self.first_observer_id: Seat.FIRST, self.second_observer_id: Seat.SECOND}.get(user.pk)


class SealedEntry(models.Model):
    """A value that an observer must not see yet. No page reads this table, so none can give it away."""

    guide = models.ForeignKey(Guide, models.PROTECT, related_name="sealed")
    turn = models.CharField(max_length=40)
    seat = models.CharField(max_length=6, choices=Seat)
    step = models.CharField(max_length=4, blank=True)
    reference = models.ForeignKey("studies.CuffReference", models.PROTECT, null=True, related_name="+")
    values = models.JSONField()
    taken_at = models.DateTimeField()
    entered_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["guide", "turn", "seat"], name="one_sealed_entry_a_turn")]

    def __str__(self) -> str:
        return f"{self.get_seat_display()} at {self.turn}"
