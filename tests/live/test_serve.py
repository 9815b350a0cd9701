import os
import socket
import subprocess
import sys
import zipfile
from pathlib import Path
from urllib.request import urlopen

import pytest

from clinic.cli import main
from tests.live import Site

ROOT = Path(__file__).parents[2]


def children_of(pid):
    return subprocess.run(["pgrep", "-P", str(pid)], capture_output=True, text=True).stdout.split()


def test_a_wheel_serves_pages_outside_the_checkout_and_stops_on_sigterm(tmp_path, monkeypatch):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(installed := tmp_path / "installed")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(installed))
    where = [sys.executable, "-c", "from clinic.paths import TEMPLATES; print(TEMPLATES)"]
    assert subprocess.check_output(where, text=True).startswith(str(installed))

    with Site(tmp_path / "home") as site:
        assert list(site.sign_ins) == ["administrator"]
        assert b"Sign in" in urlopen(site.address).read()
        assert b"--accent" in urlopen(f"{site.address}/static/css/site.css").read()
        children = children_of(site.process.pid)
    assert (site.process.returncode, len(children)) == (0, 4)
    for child in children:
        with pytest.raises(ProcessLookupError):
            os.kill(int(child), 0)


def test_a_port_in_use_is_explained(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["serve", "--port", str(taken.getsockname()[1])]) == 2
    assert "Choose another with --port" in capsys.readouterr().err
