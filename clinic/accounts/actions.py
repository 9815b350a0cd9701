"""Every write to an account. Each verb names who acts and writes the trail; `by` is None at the command line."""

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import F

from clinic.accounts import lockout
from clinic.accounts.models import User
from clinic.audit import trail


@transaction.atomic
def create_account(
    *,
    username: str,
    full_name: str,
    by: User | None,
    email: str = "",
    password: str | None = None,
    administrator: bool = False,
) -> User:
    """Without a password, the account cannot sign in until its owner follows a link from `links.issue`."""
    if administrator and by is not None and not by.is_superuser:
        raise PermissionDenied
    if User.objects.filter(username__iexact=username).exists():
        raise ValidationError({"username": "An account already has this name."})
    first_name, _, last_name = full_name.strip().partition(" ")
    user = User(username=username, first_name=first_name, last_name=last_name, email=email, invited_by=by)
    user.is_superuser = administrator
    user.set_password(password)
    user.full_clean()
    user.save()
    new = {"username": username, "name": full_name, "email": email, "administrator": administrator}
    trail.log("created", user, study=None, by=by, new=new)
    return user


def set_password(*, user: User, password: str, by: User | None, link_sha256: str | None = None) -> None:
    """This ends the account's sessions and its link. With `link_sha256`, it is done only if that link still stands."""
    user.set_password(password)
    user.link_sha256, user.link_expires_at = "", None
    row = User.objects.filter(pk=user.pk)
    with transaction.atomic():
        if link_sha256 is not None:
            row = row.filter(link_sha256=link_sha256)
        if not row.update(password=user.password, link_sha256="", link_expires_at=None):
            raise ValidationError("This link no longer works.")
        trail.log("set the password of", user, study=None, by=by, reason="By a link" if link_sha256 else "")


def change_password(*, password: str, new_password: str, by: User) -> None:
    lockout.confirm_password(by, password, at="a change of password")
    set_password(user=by, password=new_password, by=by)


def change_email(*, email: str, password: str, by: User) -> None:
    lockout.confirm_password(by, password, at="a change of email address")
    with transaction.atomic():
        trail.log("changed", by, study=None, by=by, old={"email": by.email}, new={"email": email})
        by.email, by.link_sha256, by.link_expires_at = email, "", None  # A link may have gone to the old address.
        by.save(update_fields=["email", "link_sha256", "link_expires_at"])


def check_administers(user: User, by: User | None) -> None:
    """Administrators do not act on their own accounts: that would be a way round the password."""
    if by is not None and (not by.is_superuser or by == user):
        raise PermissionDenied


@transaction.atomic
def set_active(*, user: User, active: bool, reason: str, by: User | None) -> None:
    check_administers(user, by)
    user.is_active, user.link_sha256, user.link_expires_at = active, "", None
    user.save(update_fields=["is_active", "link_sha256", "link_expires_at"])
    end_sessions(user)
    trail.log("reactivated" if active else "deactivated", user, study=None, by=by, reason=reason)


@transaction.atomic
def unlock(*, user: User, reason: str, by: User | None) -> None:
    check_administers(user, by)
    lockout.clear(user)
    trail.log("unlocked", user, study=None, by=by, reason=reason)


def end_sessions(user: User) -> None:
    User.objects.filter(pk=user.pk).update(session_epoch=F("session_epoch") + 1)
    user.refresh_from_db(fields=["session_epoch"])
