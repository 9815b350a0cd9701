"""`pulseproof serve`: the site, its workers and the scheduler on one machine, started and stopped together."""

import argparse
import os
import secrets
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from clinic import paths
from clinic.cli.site import migrate, set_up
from clinic.jobs import Queue
from estimation.errors import InputError

HOST = "127.0.0.1"
_GRACE_S = 6

SignIns = dict[str, tuple[str, str]]  # the user name and new password for each role


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--demo", action="store_true", help="load simulated studies, and print a sign-in for each role")
    parser.add_argument("--port", type=int, default=8000, help="default 8000; 0 picks a free one")


def run(arguments: argparse.Namespace) -> int:
    listener = _listen(arguments.port)
    stop = threading.Event()
    children: list[subprocess.Popen[bytes]] = []

    def on_signal(number: int, frame: object) -> None:
        stop.set()
        if not children:
            raise SystemExit(0)  # Still preparing: the open transaction rolls back.

    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, on_signal)
    sign_ins, finish_demo = _prepare(demo=arguments.demo)
    try:
        children.append(_start("web", "--bind", f"fd://{listener.fileno()}", descriptors=(listener.fileno(),)))
        children.append(_start("worker", "--queues", Queue.ANALYSES))
        children.append(_start("worker", "--queues", Queue.REPORTS, "--concurrency", "2"))
        children.append(_start("scheduler"))
        _announce(listener.getsockname()[1], sign_ins)
        finished = False
        while not stop.wait(0.3):
            finished = finished or finish_demo()
            if any(child.poll() is not None for child in children):
                print("pulseproof: a part of the site stopped unexpectedly; stopping the rest.", file=sys.stderr)
                return 1
        return 0
    finally:
        _stop(children)


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port))
    except (OSError, OverflowError) as error:
        cause = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else "no such port"
        raise InputError(f"cannot listen on port {port}: {cause}. Choose another with --port.") from None


def _prepare(*, demo: bool) -> tuple[SignIns, Callable[[], bool]]:
    """Migrate. Returns the sign-ins to announce, and a step to repeat beside the worker until it returns True."""
    set_up()

    from clinic.accounts.actions import create_account
    from clinic.accounts.models import User
    from clinic.demo.load import load_demo, sign_demo_report

    migrate()
    if demo:
        print("Preparing the demo…", file=sys.stderr)
        team = load_demo()
        return team.sign_ins, lambda: sign_demo_report(team)
    if not User.objects.filter(is_superuser=True).exists() and not User.objects.filter(username="admin").exists():
        password = secrets.token_urlsafe(12)
        create_account(username="admin", full_name="Administrator", password=password, administrator=True, by=None)
        return {"administrator": ("admin", password)}, lambda: True
    return {}, lambda: True


def _start(*words: str, descriptors: tuple[int, ...] = ()) -> subprocess.Popen[bytes]:
    # Each child leads its own process group, so that Ctrl-C reaches only us and we can end its whole pool.
    environment = {**os.environ, "PULSEPROOF_HOME": str(paths.home())}
    command = [sys.executable, "-P", "-m", "clinic.cli", *words]
    return subprocess.Popen(command, pass_fds=descriptors, env=environment, stdout=sys.stderr, process_group=0)


def _announce(port: int, sign_ins: SignIns) -> None:
    print(f"\nPulseproof is running at http://{HOST}:{port}/\n")
    if sign_ins:
        print(f"  {'Role':<15}{'User name':<19}Password")
        for role, (username, password) in sign_ins.items():
            print(f"  {role:<15}{username:<19}{password}")
        print()
    print(f"Data are kept in {paths.home()}. Press Ctrl-C to stop.", flush=True)


def _stop(children: list[subprocess.Popen[bytes]]) -> None:
    """A job that is cut short stays in the database, and the sweep runs it again after the next start."""
    for child in children:
        child.terminate()
    deadline = time.monotonic() + _GRACE_S
    for child in children:
        with suppress(subprocess.TimeoutExpired):
            child.wait(max(0, deadline - time.monotonic()))
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)
        child.wait()
