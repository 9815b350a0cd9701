"""Making, recognising and revoking personal tokens."""

import hashlib
import secrets
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone

from clinic.accounts.models import User
from clinic.api.models import Token
from clinic.audit import trail

PREFIX = "pulseproof_"  # so that a leaked token can be recognised
LAST_USE_STEP = timedelta(minutes=1)  # otherwise every read would queue behind the writers


def _digest(secret: str) -> str:
    # 256 random bits cannot be guessed, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


@transaction.atomic
def create_token(*, name: str, by: User) -> str:
    """Returns the secret, which cannot be found again."""
    secret = PREFIX + secrets.token_urlsafe(32)
    token = Token(user=User.objects.select_for_update(no_key=True).get(pk=by.pk), name=name, sha256=_digest(secret))
    token.full_clean()
    token.save()
    trail.log("created", token, study=None, by=by, new={"name": name})
    return secret


@transaction.atomic
def revoke_token(*, token: Token, by: User | None, reason: str = "") -> None:
    if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        trail.log("revoked", token, study=None, by=by, old={"owner": token.user.username}, reason=reason)


def revoke_if_deactivated(instance: User, raw: bool, **_: Any) -> None:
    """Opening the account again must not bring its old tokens back to life."""
    if not instance.is_active and not raw:
        for token in instance.tokens.filter(revoked_at=None):
            revoke_token(token=token, by=None, reason="The account was deactivated.")


def owner_of(secret: str) -> User | None:
    live = Token.objects.filter(revoked_at=None).select_related("user")
    token, now = live.filter(sha256=_digest(secret)).first(), timezone.now()
    if token is None or not token.user.may_sign_in:
        return None
    if token.last_used_at is None or now - token.last_used_at > LAST_USE_STEP:
        Token.objects.filter(pk=token.pk).update(last_used_at=now)
    return token.user
