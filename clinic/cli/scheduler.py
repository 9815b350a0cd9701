"""`pulseproof scheduler`: sweeps for stalled jobs. It needs no free worker to do so, and two do no harm."""

import argparse
import logging
import signal
import threading

from clinic.cli.site import add_alive_option, set_up

logger = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_alive_option(parser)


def run(arguments: argparse.Namespace) -> None:
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stop.set())
    set_up()

    from django.conf import settings
    from django.db import Error, close_old_connections

    from clinic.jobs.runner import sweep

    while not stop.is_set():
        close_old_connections()
        try:
            sweep()
        except Error as error:
            logger.warning("The database is unreachable (%s); the sweep will try again.", type(error).__name__)
        else:
            if arguments.alive_file:
                arguments.alive_file.touch()
        stop.wait(settings.JOB_STALE_AFTER_S / 3)
