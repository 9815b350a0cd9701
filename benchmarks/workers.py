"""How much sooner two workers finish a batch of recordings than one. Each worker runs one job at a time.

With DATABASE_URL and REDIS_URL it uses a scratch database and scratch keys on those servers.
"""

import argparse
import os
import subprocess
import sys
import time
from contextlib import ExitStack

from benchmarks import site
from clinic import paths
from tests.scratch import scratch_services

TARGET = 1.7
PATIENCE_S = 900


def uploaded(contents: list[bytes]) -> list:
    """A new study with a PWV method, and a subject for each recording."""
    from django.core.files.base import ContentFile
    from django.utils import timezone

    from clinic.accounts.models import User
    from clinic.recordings.actions import upload_recording
    from clinic.studies import actions

    by, now = User.objects.get_or_create(username="coordinator")[0], timezone.now()
    study = actions.create_study(name=f"Batch at {now}", by=by)
    actions.add_device(study=study, name="PWV", method="pwv-group-pep", by=by)
    recordings = []
    for number, content in enumerate(contents):
        subject = actions.enrol_subject(study=study, code=str(number), sex="F", age=40, path_length_cm=80, by=by)
        session = actions.open_session(subject=subject, started_at=now, by=by)
        files = [ContentFile(content, name="visit.csv")]
        recordings.append(upload_recording(session=session, files=files, started_at=now, by=by))
    return recordings


def seconds_to_finish(recordings: list) -> float:
    """From confirming the recordings until no job is left."""
    from django.db import transaction

    from clinic.jobs.models import PENDING, State
    from clinic.jobs.runner import job_models
    from clinic.recordings.actions import confirm_channels
    from clinic.recordings.models import Analysis

    with transaction.atomic():
        for recording in recordings:
            confirm_channels(recording=recording, roles=recording.roles, by=recording.study.created_by)
    start = time.perf_counter()
    while any(model.objects.filter(state__in=PENDING).exists() for model in job_models()):
        assert time.perf_counter() - start < PATIENCE_S, "the workers have stalled"
        time.sleep(0.2)
    assert not Analysis.objects.filter(superseded=False).exclude(state=State.DONE).exists()
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--recordings", type=int, default=24)
    parser.add_argument("--minutes", type=float, default=30)
    options = parser.parse_args()
    with ExitStack() as stack:
        os.environ.update(stack.enter_context(scratch_services()))
        site.set_up()

        from estimation.simulation import Person, simulate, to_csv

        def contents(count: int, duration_s: float) -> list[bytes]:
            return [to_csv(simulate(Person(), duration_s=duration_s, seed=seed).recording) for seed in range(count)]

        batch, warm_up, times_s = contents(options.recordings, 60 * options.minutes), contents(8, 60), []
        for count in (1, 2):
            alive = paths.home() / f"worker-{count}"
            command = [sys.executable, "-m", "clinic.cli", "worker", "--concurrency", "1", "--alive-file", alive]
            worker = stack.enter_context(subprocess.Popen(command))
            stack.callback(worker.terminate)
            while not alive.exists() and worker.poll() is None:
                time.sleep(0.1)
            seconds_to_finish(uploaded(warm_up))  # so that no worker is timed loading its libraries
            times_s.append(seconds_to_finish(uploaded(batch)))
    print(f"{options.recordings} recordings of {options.minutes:g} min")
    print(
        f"One worker {times_s[0]:.1f} s, two {times_s[1]:.1f} s: {times_s[0] / times_s[1]:.2f} times (target {TARGET})"
    )


if __name__ == "__main__":
    main()
