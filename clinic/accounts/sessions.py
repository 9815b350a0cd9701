"""From a password to a session, and the session's end."""

import time

from django.conf import settings
from django.contrib import auth
from django.contrib.auth.hashers import make_password
from django.db import transaction
from django.http import HttpRequest

from clinic.accounts import lockout, second_factor
from clinic.accounts.models import User
from clinic.audit import trail

CODE_WITHIN_S = 600
_NOTED_EVERY_S = 30  # Noting each request would make every page a write.


def identify(username: str, password: str) -> User | None:
    user = User.objects.filter(username__iexact=username).first()
    if user is not None and user.may_sign_in and user.has_usable_password():
        return user if lockout.password_is_right(user, password, at="sign-in") else None
    make_password(password)  # takes as long as a real check
    if user is None:
        # What was typed is not kept: people put their passwords in the wrong box.
        trail.log("failed to sign in", User(pk=0, username="(unknown)"), study=None, by=None, reason="No such account")
    else:
        trail.log("failed to sign in", user, study=None, by=None, reason="The account is not in use")
    return None


def begin(request: HttpRequest, user: User) -> bool:
    """After the password. False where a code is still owed; until it is given, nobody is signed in."""
    if not second_factor.is_on(user):
        sign_in(request, user)
        return True
    sign_out(request)
    request.session["awaited"] = [user.pk, user.get_session_auth_hash(), time.time()]
    return False


def awaited(request: HttpRequest) -> User | None:
    """Whose password this browser has just given, if their code is still owed."""
    pk, auth_hash, since = request.session.get("awaited", (None, "", 0))
    user = User.objects.filter(pk=pk).first() if time.time() - since < CODE_WITHIN_S else None
    return user if user and user.may_sign_in and user.get_session_auth_hash() == auth_hash else None


@transaction.atomic
def sign_in(request: HttpRequest, user: User) -> None:
    request.session.pop("awaited", None)
    request.session.clear_expired()
    auth.login(request, user)
    # Only here: if a right password cleared the count, codes could be guessed without end.
    lockout.clear(user)
    trail.log("signed in", user, study=None, by=user)


def start_idle_clock(request: HttpRequest, **_: object) -> None:
    request.session["active_at"] = time.time()


def sign_out(request: HttpRequest, reason: str = "") -> None:
    if isinstance(user := request.user, User):
        trail.log("signed out", user, study=None, by=user, reason=reason)
    auth.logout(request)


def _idle_s(request: HttpRequest) -> float:
    return time.time() - request.session.get("active_at", 0)


def has_timed_out(request: HttpRequest) -> bool:
    return _idle_s(request) > settings.IDLE_TIMEOUT.total_seconds()


def note_activity(request: HttpRequest) -> None:
    if _idle_s(request) > _NOTED_EVERY_S:
        start_idle_clock(request)
