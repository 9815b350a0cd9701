"""Codes from an authenticator app (TOTP, RFC 6238), and recovery codes for when the phone is lost."""

import re
import secrets
import textwrap

from django.core.exceptions import ValidationError
from django.db import transaction
from django_otp.plugins.otp_totp.models import TOTPDevice

from clinic.accounts import lockout
from clinic.accounts.actions import check_administers, end_sessions
from clinic.accounts.links import sha256
from clinic.accounts.models import User
from clinic.audit import trail

RECOVERY_CODES = 10
_ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"  # without the characters that are mistaken for each other


def is_on(user: User) -> bool:
    return TOTPDevice.objects.filter(user=user).exists()


def code_is_right(user: User, code: str) -> bool:
    """Either kind of code works once."""
    code = _plain(code)

    def is_right(held: User) -> bool:
        if sha256(code) in held.recovery_sha256s:
            held.recovery_sha256s.remove(sha256(code))
            held.save(update_fields=["recovery_sha256s"])
            trail.log("used a recovery code of", held, study=None, by=held)
            return True
        return any(device.verify_token(code) for device in TOTPDevice.objects.filter(user=held))

    return lockout.attempt(user, is_right, wrong="Wrong code")


def turn_on(*, key: str, code: str, password: str, by: User) -> list[str]:
    """Returns the recovery codes. Sessions that never gave a code end."""
    lockout.confirm_password(by, password, at="setting up a second factor")
    with transaction.atomic():
        if is_on(User.objects.select_for_update(no_key=True).get(pk=by.pk)):
            raise ValidationError("You have a second factor already.")
        if not TOTPDevice.objects.create(user=by, key=key, name="Authenticator app").verify_token(_plain(code)):
            raise ValidationError({"code": "That code is wrong. Check the phone’s clock, and try the next one."})
        end_sessions(by)
        trail.log("added a second factor to", by, study=None, by=by)
        return _new_recovery_codes(by)


def renew_recovery_codes(*, password: str, code: str, by: User) -> list[str]:
    _confirm(by, password, code)
    with transaction.atomic():
        trail.log("renewed the recovery codes of", by, study=None, by=by)
        return _new_recovery_codes(by)


def turn_off(*, password: str, code: str, by: User) -> None:
    """Where the site requires a second factor, the next page asks for a new one: that is how to change phones."""
    _confirm(by, password, code)
    _remove(by, "", by)


def remove(*, user: User, reason: str, by: User | None) -> None:
    check_administers(user, by)
    _remove(user, reason, by)


@transaction.atomic
def _remove(user: User, reason: str, by: User | None) -> None:
    TOTPDevice.objects.filter(user=user).delete()
    user.recovery_sha256s = []
    user.save(update_fields=["recovery_sha256s"])
    end_sessions(user)
    trail.log("removed the second factor of", user, study=None, by=by, reason=reason)


def _confirm(user: User, password: str, code: str) -> None:
    lockout.confirm_password(user, password, at="a change to the second factor")
    if not code_is_right(user, code):
        raise lockout.refusal(user, "code", "That code is wrong, or was used already.")


def _new_recovery_codes(user: User) -> list[str]:
    # At 79 bits each, they need no slow hash.
    codes = ["".join(secrets.choice(_ALPHABET) for _ in range(16)) for _ in range(RECOVERY_CODES)]
    user.recovery_sha256s = [sha256(code) for code in codes]
    user.save(update_fields=["recovery_sha256s"])
    return ["-".join(textwrap.wrap(code, 4)) for code in codes]


def _plain(code: str) -> str:
    return re.sub(r"[\s-]", "", code).lower()
