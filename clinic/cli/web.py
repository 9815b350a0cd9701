"""`pulseproof web`: the site alone. The command becomes Gunicorn."""

import argparse
import os
import sys

from clinic.cli.site import positive

_THREADS = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--bind", metavar="HOST:PORT", default="127.0.0.1:8000", help="default %(default)s")
    parser.add_argument("--processes", metavar="N", type=positive, default=2, help="default %(default)s")


def run(arguments: argparse.Namespace) -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    options = f"--workers {arguments.processes} --threads {_THREADS} --log-level warning --graceful-timeout 3"
    gunicorn = [sys.executable, "-P", "-m", "gunicorn", "clinic.wsgi", "--preload", "--no-control-socket"]
    os.execv(sys.executable, [*gunicorn, "--bind", arguments.bind, *options.split()])
