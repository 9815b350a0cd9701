"""Faults arranged from outside the product: by a recording's name, or by a file in the site's home."""

import errno
import os
import signal
import time
from pathlib import Path

from django.apps import AppConfig
from django.core.files.storage import FileSystemStorage
from django.utils.module_loading import import_string

from clinic import paths


class Sabotage(AppConfig):
    name = "tests.faults"

    def ready(self):
        from clinic.recordings.models import Analysis

        Analysis.real_handler, Analysis.handler = Analysis.handler, f"{__name__}.analyse"
        FileSystemStorage._save = _filling_up(FileSystemStorage._save)


def analyse(analysis):
    """Beat detection leaves a mark for each run. It waits while a hold is on, and a poison file kills the process."""
    store = import_string(analysis.real_handler)(analysis)
    if analysis.kind == "beats":
        with (paths.home() / f"runs-{analysis.recording_id}").open("a") as runs:
            runs.write("x")
        if analysis.recording.name.startswith("poison"):
            os.kill(os.getpid(), signal.SIGKILL)
        while (paths.home() / "hold").exists():
            time.sleep(0.05)
    return store


def _filling_up(save):
    def save_unless_full(storage, name, content):
        """The file `disk-full` says how the names of the files that no longer fit end."""
        switch = paths.home() / "disk-full"
        if not (switch.exists() and name.endswith(switch.read_text())):
            return save(storage, name, content)
        part = Path(storage.path(name))
        part.parent.mkdir(parents=True, exist_ok=True)
        part.write_bytes(b"the first few bytes")
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    return save_unless_full
