"""`pulseproof create-admin`: the first administrator, and the way back in for one who is shut out."""

import argparse
import secrets
import sys

from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.db import connection, transaction

from clinic.cli.site import set_up
from estimation.errors import InputError

_REASON = "At the command line"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("username", nargs="?", default="admin", help="default admin")
    parser.add_argument("--name", default="Administrator", help="the new administrator's full name")
    parser.add_argument("--email", default="", help="the new administrator's email address")
    parser.add_argument(
        "--password-stdin", action="store_true", help="read the password, instead of printing a new one"
    )
    parser.add_argument("--reset", action="store_true", help="give an administrator a new password, and unlock them")
    parser.add_argument("--remove-second-factor", action="store_true", help="with --reset, for a lost phone")


def run(arguments: argparse.Namespace) -> None:
    if arguments.remove_second_factor and not arguments.reset:
        raise InputError("--remove-second-factor needs --reset.")
    set_up()

    from django.contrib.auth.password_validation import validate_password

    from clinic.accounts.models import User

    password = sys.stdin.readline().rstrip("\r\n") if arguments.password_stdin else secrets.token_urlsafe(15)
    if User._meta.db_table not in connection.introspection.table_names():
        call_command("migrate", verbosity=0, skip_checks=True)
    try:
        validate_password(password, User(username=arguments.username))
        with transaction.atomic():
            (_reset if arguments.reset else _create)(arguments, password)
    except ValidationError as refusal:
        raise InputError(f"{arguments.username}: {' '.join(refusal.messages)}") from None
    print(f"User name: {arguments.username}")
    if not arguments.password_stdin:
        print(f"Password:  {password}")


def _create(arguments: argparse.Namespace, password: str) -> None:
    from clinic.accounts.actions import create_account
    from clinic.accounts.models import User

    if User.objects.filter(username__iexact=arguments.username, is_superuser=True).exists():
        raise ValidationError("This administrator exists. For a new password, add --reset.")
    names = {"username": arguments.username, "full_name": arguments.name, "email": arguments.email}
    create_account(**names, password=password, administrator=True, by=None)


def _reset(arguments: argparse.Namespace, password: str) -> None:
    from clinic.accounts import actions, second_factor
    from clinic.accounts.models import User

    user = User.objects.filter(username__iexact=arguments.username, is_superuser=True).first()
    if user is None:
        raise ValidationError("No administrator has this name. To create one, leave out --reset.")
    actions.set_password(user=user, password=password, by=None)
    if user.recent_failures:
        actions.unlock(user=user, reason=_REASON, by=None)
    if not user.is_active:
        actions.set_active(user=user, active=True, reason=_REASON, by=None)
    if arguments.remove_second_factor:
        second_factor.remove(user=user, reason=_REASON, by=None)
