"""`pulseproof web`: the site alone. The command becomes Gunicorn."""

import argparse
import os
import sys

from clinic.cli.site import positive

_THREADS = 8
_OWN_SECRET = (
    "using this machine's own secret key. With several machines, give all the same PULSEPROOF_SECRET_KEY, "
    "or people will be signed out as they move between them."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--bind", metavar="HOST:PORT", default="127.0.0.1:8000", help="default %(default)s")
    parser.add_argument("--processes", metavar="N", type=positive, default=2, help="default %(default)s")


def run(arguments: argparse.Namespace) -> None:
    from_serve = arguments.bind.startswith("fd://")
    if os.environ.get("DATABASE_URL") and not os.environ.get("PULSEPROOF_SECRET_KEY") and not from_serve:
        print(f"pulseproof: {_OWN_SECRET}", file=sys.stderr, flush=True)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    options = f"--workers {arguments.processes} --threads {_THREADS} --log-level warning --graceful-timeout 3"
    gunicorn = [sys.executable, "-P", "-m", "gunicorn", "clinic.wsgi", "--preload", "--no-control-socket"]
    os.execv(sys.executable, [*gunicorn, "--bind", arguments.bind, *options.split()])
