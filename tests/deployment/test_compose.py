"""The compose file's own commands, settings and health checks, as plain processes. Each has a home of its own."""

import os
import re
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest
import requests
import yaml

from tests.scratch import scratch_services

ROOT = Path(__file__).parents[2]
SERVICES = yaml.safe_load((ROOT / "docker/compose.yaml").read_text())["services"]
DOT_ENV = {
    "POSTGRES_PASSWORD": "unused",
    "PULSEPROOF_SECRET_KEY": "k3y-" * 16,
    "PULSEPROOF_URL": "https://bp.example.org",
}
WAIT_S = 120


@pytest.fixture
def services():
    with scratch_services() as settings:
        if not settings:
            pytest.skip("needs PostgreSQL and Redis: make test-services")
        yield settings


class Deployment(ExitStack):
    """Only what a container engine provides is replaced: the servers' addresses, the port and the volume."""

    def __init__(self, folder, services):
        super().__init__()
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.host = f"127.0.0.1:{free.getsockname()[1]}"
        self.folder, self.services = folder, services

    def _place(self, name, home=None):
        (home := self.folder / (home or name)).mkdir(exist_ok=True)
        stated = {
            key: re.sub(r"\$\{(\w+):\?}", lambda found: DOT_ENV[found[1]], value)
            for key, value in SERVICES[name]["environment"].items()
        }
        assert SERVICES[name]["volumes"] == [f"files:{stated['PULSEPROOF_FILES']}"]
        assert {"DATABASE_URL", "REDIS_URL"} <= set(stated)
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        machine = {"PATH": path, "PYTHONPATH": str(ROOT), "PULSEPROOF_HOME": str(home), "LANG": "C.UTF-8"}
        volume = {"PULSEPROOF_FILES": str(self.folder / "volume")}
        return {"cwd": home, "env": machine | DOT_ENV | stated | self.services | volume}

    def _local(self, words):
        return [re.sub(r"[\d.]+:8000", self.host, word) for word in words]

    def start(self, name):
        process = subprocess.Popen(self._local(SERVICES[name]["command"]), **self._place(name))
        self.callback(process.wait, WAIT_S)
        self.callback(process.terminate)
        return process

    def is_healthy(self, name):
        kind, *words = SERVICES[name]["healthcheck"]["test"]
        check = subprocess.run(self._local(words), shell=kind == "CMD-SHELL", capture_output=True, **self._place(name))
        return check.returncode == 0

    def seed(self):
        command = [sys.executable, "-m", "tests.deployment.seed"]
        return subprocess.check_output(command, text=True, **self._place("site", home="second-site")).split()


def eventually(condition):
    deadline = time.monotonic() + WAIT_S
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.3)
    return found


def test_the_image_is_not_root_and_every_lasting_service_has_a_health_check():
    assert re.findall(r"(?m)^USER (\d+)$", (ROOT / "docker/Dockerfile").read_text()) == ["10001"]
    assert [name for name, service in SERVICES.items() if "healthcheck" not in service] == ["migrate"]
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["site"]


def test_machines_that_share_only_services_make_a_report_while_an_analysis_waits(tmp_path, services):
    with Deployment(tmp_path, services) as deployment, requests.Session() as browser:
        assert deployment.start("migrate").wait() == 0
        early = ("site", "report-worker", "scheduler")
        assert not any(map(deployment.is_healthy, early))
        for name in early:
            deployment.start(name)
        cookie, report, recording = deployment.seed()
        eventually(lambda: all(map(deployment.is_healthy, early)))

        browser.trust_env = False
        browser.headers.update({"Host": "bp.example.org", "X-Forwarded-Proto": "https", "Cookie": cookie})

        def get(path):
            return browser.get(f"http://{deployment.host}{path}", allow_redirects=False)

        assert get("/health/").json() == {"database": True, "queue": True}
        eventually(lambda: get(report).content.startswith(b"%PDF"))
        assert "Queued" in get(recording).text

        deployment.start("worker")
        eventually(lambda: "arrival time" in get(recording).text)
        assert deployment.is_healthy("worker")
    assert list(tmp_path.glob("*/files")) == list(tmp_path.glob("*/*.sqlite3")) == []
