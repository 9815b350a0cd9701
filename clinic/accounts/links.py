"""Links with which to choose a password. An account has one at a time, and only its hash is kept."""

import hashlib
import logging
import secrets
from datetime import timedelta

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.mail import send_mail
from django.db import transaction
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.utils.http import urlsafe_base64_encode

from clinic.accounts.models import User
from clinic.audit import trail
from clinic.studies.models import Membership

GIVEN_LIFETIME = timedelta(days=3)
ASKED_LIFETIME = timedelta(hours=1)
BETWEEN_ASKS = timedelta(minutes=5)

logger = logging.getLogger(__name__)


def sha256(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def is_valid(user: User, token: str | None) -> bool:
    in_time = user.link_expires_at is not None and timezone.now() < user.link_expires_at
    return in_time and user.may_sign_in and constant_time_compare(user.link_sha256, sha256(token or ""))


def may_issue(user: User, by: User) -> bool:
    """Whoever holds the link holds the account, so an inviter must gain nothing by it that they lack."""
    if by.is_superuser:
        return user.may_sign_in and user != by
    return (
        user.invited_by_id == by.pk
        and user.is_unused
        and user.may_sign_in
        and not user.is_superuser
        and not Membership.objects.filter(user=user).exclude(study__created_by=by).exists()
    )


@transaction.atomic
def issue(*, user: User, by: User, reason: str = "") -> str:
    """The path of a new link, which ends any earlier one."""
    if not may_issue(User.objects.select_for_update(no_key=True).get(pk=user.pk), by):
        raise PermissionDenied
    trail.log("issued a password link for", user, study=None, by=by, reason=reason)
    return _new_path(user, GIVEN_LIFETIME)


def hand_over(request: HttpRequest, user: User, path: str) -> None:
    """Mail an issued link to the account's owner or, failing that, show it to the person who issued it."""
    link = _address(request, path)
    if settings.SENDS_MAIL and user.email:
        if _mail(user, link, "three days"):
            messages.info(request, f"A link to choose a password has gone to {user.email}. It works for three days.")
            return
        messages.warning(request, "The mail could not be sent.")
    advice = "It works once, for three days, and is shown only now"
    messages.info(request, f"Send {user} this link to choose a password. {advice}: {link}")


def mail_reset(request: HttpRequest, email: str) -> None:
    """The caller learns nothing of whether the address has an account."""
    for user in User.objects.filter(email__iexact=email):
        now = timezone.now()
        with transaction.atomic():
            due = User.objects.filter(pk=user.pk).exclude(reset_asked_at__gt=now - BETWEEN_ASKS)
            if user.is_unused or not user.may_sign_in or not due.update(reset_asked_at=now):
                continue
            trail.log("issued a password link for", user, study=None, by=None, reason="Asked for by mail")
            path = _new_path(user, ASKED_LIFETIME)
        _mail(user, _address(request, path), "one hour")


def _new_path(user: User, lifetime: timedelta) -> str:
    token = secrets.token_hex(24)
    user.link_sha256, user.link_expires_at = sha256(token), timezone.now() + lifetime
    user.save(update_fields=["link_sha256", "link_expires_at"])
    return reverse("set-password", args=[urlsafe_base64_encode(str(user.pk).encode()), token])


def _address(request: HttpRequest, path: str) -> str:
    return settings.SITE_URL + path if settings.SITE_URL else request.build_absolute_uri(path)


def _mail(user: User, link: str, lifetime: str) -> bool:
    subject = "Your invitation to Pulseproof" if user.is_unused else "Choose a new Pulseproof password"
    body = render_to_string("accounts/link_mail.txt", {"person": user, "link": link, "lifetime": lifetime})
    try:
        send_mail(subject, body, None, [user.email])
    except (OSError, ValueError) as error:
        logger.error("Mail could not be sent (%s). Check EMAIL_URL.", type(error).__name__)
        return False
    return True
