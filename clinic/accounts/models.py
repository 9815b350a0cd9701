from django.conf import settings
from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils import timezone
from django.utils.crypto import salted_hmac

from estimation.errors import InputError


def is_barred_demo_name(username: str) -> bool:
    """The demo prints its passwords, so a site in production neither makes its accounts nor admits them."""
    return settings.PRODUCTION and username.lower().startswith("demo-")


class User(AbstractUser):
    """Rights come from study memberships. A superuser is a site administrator."""

    invited_by = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="+")
    link_sha256 = models.CharField(max_length=64, blank=True)
    link_expires_at = models.DateTimeField(null=True, blank=True)
    reset_asked_at = models.DateTimeField(null=True, blank=True)
    recovery_sha256s = models.JSONField(default=list, blank=True)
    failures = models.PositiveSmallIntegerField(default=0)
    failed_at = models.DateTimeField(null=True, blank=True)
    session_epoch = models.PositiveIntegerField(default=0)  # raising it signs the account out everywhere

    def __str__(self) -> str:
        return self.get_full_name() or self.username

    @property
    def recent_failures(self) -> int:
        return self.failures if self.failed_at and timezone.now() < self.failed_at + settings.LOCKOUT_PERIOD else 0

    @property
    def is_locked_out(self) -> bool:
        return self.recent_failures >= settings.LOCKOUT_FAILURES

    @property
    def is_unused(self) -> bool:
        return self.last_login is None and not self.has_usable_password()

    @property
    def may_sign_in(self) -> bool:
        return self.is_active and not is_barred_demo_name(self.username)

    def set_password(self, raw_password: str | None) -> None:
        if is_barred_demo_name(self.username):
            raise InputError("demo accounts are not allowed on a site in production (PULSEPROOF_URL is set).")
        super().set_password(raw_password)

    def get_session_auth_hash(self) -> str:
        return salted_hmac(__name__, f"{self.password} {self.session_epoch}", algorithm="sha256").hexdigest()
