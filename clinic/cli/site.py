"""Starting Django, for the commands that use the database."""

import argparse
import os
from pathlib import Path

import django
from django.apps import apps

from estimation.errors import InputError


def set_up() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "clinic.settings")
    if not apps.ready:  # A second start would rebind the logs of a program that calls a command in-process.
        django.setup()


def migrate() -> None:
    from django.core.management import call_command
    from django.db import OperationalError, connection

    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise InputError(f"cannot open the database: {str(error).splitlines()[0]}") from None
    call_command("migrate", verbosity=0, skip_checks=True)


def add_alive_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--alive-file", metavar="FILE", type=Path, help="touch it while all is well, for a health check"
    )


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)
