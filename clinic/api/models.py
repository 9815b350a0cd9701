from django.conf import settings
from django.db import models
from django.utils import timezone

from clinic.studies.models import Study


class Token(models.Model):
    """Lets a program act as its owner. Only a hash of the secret is kept."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="tokens")
    name = models.CharField(max_length=100)
    sha256 = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)
    last_used_at = models.DateTimeField(null=True, blank=True)
    revoked_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-id"]
        verbose_name = "API token"
        constraints = [
            models.UniqueConstraint(
                fields=["user", "name"],
                condition=models.Q(revoked_at=None),
                name="live_token_name_unique_for_user",
                violation_error_message="You already have a token of that name. Revoke it, or choose another name.",
            )
        ]

    def __str__(self) -> str:
        return self.name


class Receipt(models.Model):
    """What a request with an idempotency key created. It is saved in the same transaction as the record."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="+")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    key = models.CharField(max_length=200)
    request_sha256 = models.CharField(max_length=64)
    record_id = models.BigIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["study", "user", "key"], name="idempotency_key_used_once")]

    def __str__(self) -> str:
        return self.key
