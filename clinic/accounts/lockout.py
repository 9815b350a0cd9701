"""Every check of a password or a code passes through here, and wrong ones add up to a lock-out.

The count belongs to the account and not to an address, since behind a proxy everyone shares one.
"""

from collections.abc import Callable

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from clinic.accounts.models import User
from clinic.audit import trail


def rule() -> str:
    minutes = round(settings.LOCKOUT_PERIOD.total_seconds() / 60)
    return f"After {settings.LOCKOUT_FAILURES} wrong attempts, an account is locked for {minutes} minutes."


def attempt(user: User, is_right: Callable[[User], bool], *, wrong: str) -> bool:
    """Judge one guess while holding the account's row, so that guesses sent together are counted one by one.

    Call this outside any transaction that a refusal would roll back.
    """
    with transaction.atomic():
        held = User.objects.select_for_update(no_key=True).get(pk=user.pk)
        if held.is_locked_out:
            trail.log("failed to sign in", held, study=None, by=None, reason="Locked out")
            return False
        if is_right(held):
            return True
        held.failures, held.failed_at = held.recent_failures + 1, timezone.now()
        held.save(update_fields=["failures", "failed_at"])
        trail.log("failed to sign in", held, study=None, by=None, reason=wrong)
        if held.is_locked_out:
            trail.log("locked out", held, study=None, by=None)
        return False


def password_is_right(user: User, password: str, *, at: str) -> bool:
    known = user.check_password(password)  # slow by design, so it is done before the row is held
    return attempt(user, lambda _: known, wrong=f"Wrong password at {at}")


def refusal(user: User, field: str, message: str) -> ValidationError:
    """For someone who has already shown who they are, and so may be told of a lock-out."""
    user.refresh_from_db(fields=["failures", "failed_at"])
    locked = f"Your account is locked. {rule()} An administrator can unlock it sooner."
    return ValidationError({field: locked if user.is_locked_out else message})


def confirm_password(user: User, password: str, *, at: str) -> None:
    if not password_is_right(user, password, at=at):
        raise refusal(user, "password", "That is not your password.")


def clear(user: User) -> None:
    user.failures, user.failed_at = 0, None
    user.save(update_fields=["failures", "failed_at"])
