"""A site as separate processes that a test may kill, and people who type into it over HTTP."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from uuid import uuid4

import requests

from tests.support import NOON

PATIENCE_S = 240
STALE_AFTER_S = 4
_ROOT = Path(__file__).resolve().parents[2]
_PULSEPROOF = (sys.executable, "-m", "clinic.cli")


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)


def kill(process):
    """With the processes that it started."""
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


class Redis:
    """A server of the test's own, which remembers nothing when it stops."""

    def __init__(self, folder):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.folder, self.url = folder, f"redis://127.0.0.1:{self.port}/0"
        self.start()

    def start(self):
        import redis

        options = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", "", "--dir", self.folder]
        self.process = subprocess.Popen(["redis-server", *options], stdout=subprocess.PIPE, text=True)
        assert any("Ready to accept" in line for line in self.process.stdout), "Redis did not start"
        self.client = redis.Redis.from_url(self.url)

    def stop(self):
        self.process.kill()
        self.process.communicate()


class Site:
    def __init__(self, home, **environment):
        ours = ("PULSEPROOF_", "AWS_", "DATABASE_URL", "REDIS_URL")
        self.home, self.processes = home, {}
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith(ours)} | {
            "DJANGO_SETTINGS_MODULE": "tests.faults.settings",
            "OPENBLAS_NUM_THREADS": "1",
            "PULSEPROOF_HOME": str(home),
            "PULSEPROOF_JOB_STALE_AFTER_S": str(STALE_AFTER_S),
            "PYTHONPATH": str(_ROOT),
            **environment,
        }

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for name in list(self.processes):
            self.kill(name)

    def command(self, *words):
        command = [*_PULSEPROOF, *map(str, words)]
        return subprocess.run(command, env=self.environment, capture_output=True, text=True, timeout=PATIENCE_S)

    def _spawn(self, name, command, **options):
        self.processes[name] = subprocess.Popen(command, env=self.environment, process_group=0, **options)

    def start(self, *names):
        for name in names:
            if name == "web":
                with socket.create_server(("127.0.0.1", 0)) as listener:
                    self.address = f"http://127.0.0.1:{listener.getsockname()[1]}"
                    bind = ["--bind", f"fd://{listener.fileno()}"]
                    self._spawn(name, [*_PULSEPROOF, name, *bind], pass_fds=[listener.fileno()])
            else:
                self._spawn(name, [*_PULSEPROOF, name, *(["--concurrency", "2"] if name == "worker" else [])])

    def kill(self, name):
        with self.processes.pop(name) as process:
            kill(process)

    def ask(self, *question):
        """Call a function of `tests.faults.clerk`."""
        if "clerk" not in self.processes:
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
            self._spawn("clerk", [sys.executable, "-m", "tests.faults.clerk"], **pipes)
        clerk = self.processes["clerk"]
        print(json.dumps(question), file=clerk.stdin, flush=True)
        if not (answer := clerk.stdout.readline()):
            self.kill("clerk")
            raise AssertionError(f"the clerk failed at {question[0]}")
        return json.loads(answer)

    def rows(self, label, *fields, **filters):
        return self.ask("rows", label, fields, filters)

    def people(self, count):
        """In a new study."""
        return [Person(self, **desk) for desk in self.ask("new_study", count)]

    def runs(self, recording):
        """How often its beats have been computed."""
        marks = self.home / f"runs-{recording}"
        return len(marks.read_text()) if marks.exists() else 0

    def stored_files(self):
        return {path for path in (self.home / "files").rglob("*") if path.is_file()}

    def typed_readings(self, person):
        """The time of each, in minutes after noon."""
        times = self.rows("studies.DeviceEstimate", "taken_at", session=person.session, device=person.device)
        return [(datetime.fromisoformat(at) - NOON) // timedelta(minutes=1) for (at,) in times]

    def wait_for_jobs(self):
        def all_ended():
            # Twice, because a job that ends may start one of a kind that has just been looked at.
            return all(state not in ("queued", "running") for _ in range(2) for _, state, _ in self.ask("jobs"))

        wait_for(all_ended, "every job to end")
        assert [job for job in self.ask("jobs") if job[1] != "done" and not job[2]] == []

    def assert_nothing_lost(self, *people):
        """Every accepted reading is there once, and every job is done or has ended with a reason."""
        self.wait_for_jobs()
        for person in people:
            assert person.accepted
            assert self.typed_readings(person) == person.accepted
            computed = self.rows("studies.DeviceEstimate", "device", "taken_at", session=person.session)
            assert len(computed) == len(set(map(tuple, computed)))


class Person:
    def __init__(self, site, user, session, device, cookies):
        self.site, self.user, self.session, self.device, self.cookies = site, user, session, device, cookies
        self.accepted = []

    def post(self, path, files=None, **values):
        token = uuid4().hex
        with requests.Session() as http:
            http.trust_env = False
            return http.post(
                self.site.address + path,
                data=values | {"csrfmiddlewaretoken": token},
                files=files,
                cookies=self.cookies | {"csrftoken": token},
                allow_redirects=False,
                timeout=PATIENCE_S,
            )

    def type_reading(self):
        minute = len(self.accepted) + 1
        taken_at = f"{NOON + timedelta(minutes=minute):%Y-%m-%dT%H:%M:%S}"
        values = {"taken_at": taken_at, "device": self.device, "sbp": 121, "dbp": 79}
        answer = self.post(f"/sessions/{self.session}/readings/new/", **values)
        assert (answer.status_code, answer.headers.get("Location")) == (302, f"/sessions/{self.session}/")
        self.accepted.append(minute)

    def record(self, name="visit.csv"):
        """Upload and confirm a recording, which queues its analysis."""
        return self.site.ask("record", self.session, self.user, name)
