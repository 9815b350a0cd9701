"""`pulseproof migrate`: bring the database up to date."""

import argparse

from clinic.cli.site import migrate, set_up


def add_arguments(parser: argparse.ArgumentParser) -> None:
    pass


def run(arguments: argparse.Namespace) -> None:
    set_up()
    migrate()
    print("The database is up to date.")
