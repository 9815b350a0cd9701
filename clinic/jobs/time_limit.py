"""Stopping a job that runs too long."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class OutOfTime(BaseException):
    """Not an `Exception`, so that no reader can catch it and blame the file."""


def _expire(number: int, frame: object) -> None:
    raise OutOfTime


@contextmanager
def time_limit(limit_s: float) -> Iterator[None]:
    """Signals reach only the main thread, which is where a worker runs its job. Other threads get no limit."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    earlier = signal.signal(signal.SIGALRM, _expire)
    signal.setitimer(signal.ITIMER_REAL, limit_s)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, earlier)
