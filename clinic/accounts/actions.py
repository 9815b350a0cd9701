from django.contrib.auth.tokens import default_token_generator
from django.db import transaction
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from clinic.accounts.models import User
from clinic.audit import trail


@transaction.atomic
def create_account(
    *, username: str, full_name: str, by: User | None, password: str | None = None, administrator: bool = False
) -> User:
    """Without a password, the account cannot sign in until its owner follows `set_password_path`."""
    first_name, _, last_name = full_name.strip().partition(" ")
    user = User(username=username, first_name=first_name, last_name=last_name, is_superuser=administrator)
    user.set_password(password)
    user.full_clean()
    user.save()
    new = {"username": username, "name": full_name, "administrator": administrator}
    trail.log("created", user, study=None, by=by, new=new)
    return user


def set_password_path(user: User) -> str:
    """A link that works once, for three days."""
    return reverse(
        "set-password", args=[urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)]
    )
