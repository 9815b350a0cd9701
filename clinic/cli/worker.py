"""`pulseproof worker`: runs jobs. Any number may run, on any number of machines."""

import argparse
import os

from clinic.cli.site import add_alive_option, positive
from clinic.jobs import Queue


def _queues(text: str) -> list[Queue]:
    try:
        return [Queue(name.strip()) for name in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"the queues are {' and '.join(Queue)}, not {text!r}") from None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--queues", metavar="NAMES", type=_queues, default=list(Queue), help=f"default {','.join(Queue)}"
    )
    parser.add_argument(
        "--concurrency",
        metavar="N",
        type=positive,
        default=min(os.cpu_count() or 1, 4),
        help="jobs at once (default: one for each core, up to 4)",
    )
    add_alive_option(parser)


def run(arguments: argparse.Namespace) -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The cores are shared out by job.
    os.environ.setdefault("CELERY_SKIP_CHECKS", "1")

    from clinic.celery import app
    from clinic.jobs.alive import alive_step

    if arguments.alive_file:
        app.steps["consumer"].add(alive_step(arguments.alive_file))
    options = f"--queues {','.join(arguments.queues)} --concurrency {arguments.concurrency} --loglevel warning"
    app.worker_main(["--quiet", "worker", *options.split(), "--without-mingle", "--without-gossip"])
