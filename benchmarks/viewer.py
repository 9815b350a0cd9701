"""The viewer's requests at every zoom, on 24 hours of ECG and PPG at 250 Hz beside 5 minutes of the same."""

import os
import random
import statistics
import tempfile
import time
from pathlib import Path

import django

from benchmarks.long_recording import RATE_HZ, write_record

SPANS_S = (1, 20, 90, 300, 1200, 3600, 6 * 3600, 24 * 3600)
REQUESTS = 15


def first_minutes(header: Path, minutes: int) -> Path:
    short, count = header.with_stem("minutes"), 60 * minutes * RATE_HZ
    short.with_suffix(".dat").write_bytes(header.with_suffix(".dat").read_bytes()[: 4 * count])
    lines = header.read_text().replace(header.stem, short.stem).splitlines()
    short.write_text("\n".join([f"{short.stem} 2 {RATE_HZ} {count}", *lines[1:]]) + "\n")
    return short


def measure(header: Path) -> None:
    from django.core.files.base import ContentFile
    from django.test import Client
    from django.urls import reverse
    from django.utils import timezone

    from clinic.accounts.models import User
    from clinic.jobs.runner import run, run_queued
    from clinic.recordings import actions
    from clinic.recordings.models import Analysis, Kind
    from clinic.studies import actions as studies

    by = User.objects.create_user(header.stem)
    study = studies.create_study(name=header.stem, by=by)
    subject = studies.enrol_subject(study=study, code="1", sex="F", age=50, by=by)
    session = studies.open_session(subject=subject, started_at=timezone.now(), by=by)
    files = [ContentFile(path.read_bytes(), name=path.name) for path in (header, header.with_suffix(".dat"))]
    recording = actions.upload_recording(session=session, files=files, by=by)
    actions.confirm_channels(recording=recording, roles=recording.roles, by=by)
    run(Analysis, recording.analyses.get(kind=Kind.BEATS).pk)
    recording.analyses.filter(kind=Kind.SHAPE).delete()  # the viewer does not read it

    client, address = Client(SERVER_NAME="localhost"), reverse("recording-scene", args=[recording.pk])
    client.force_login(by)
    began = time.process_time()
    while client.get(address).json()["busy"]:
        run_queued()
    print(f"{recording.duration_s / 60:.0f} min: tiles written in {time.process_time() - began:.1f} s of CPU")
    places = random.Random(1)
    for span_s in (each for each in SPANS_S if each <= recording.duration_s):
        wall_ms, began = [], time.process_time()
        for _ in range(REQUESTS):
            start_s, sent = places.uniform(0, recording.duration_s - span_s), time.perf_counter()
            answer = client.get(address, {"start": start_s, "end": start_s + span_s})
            wall_ms.append(1000 * (time.perf_counter() - sent))
        cpu_ms = 1000 * (time.process_time() - began) / REQUESTS
        print(
            f"  {span_s:6} s in view: CPU {cpu_ms:3.0f} ms  median {statistics.median(wall_ms):3.0f} ms  "
            f"slowest {max(wall_ms):3.0f} ms  {len(answer.content) / 1000:4.0f} kB"
        )


def main() -> None:
    from django.core.management import call_command

    with tempfile.TemporaryDirectory() as folder:
        for name in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(name, None)
        os.environ |= {"PULSEPROOF_HOME": folder, "DJANGO_SETTINGS_MODULE": "clinic.settings"}
        django.setup()
        call_command("migrate", verbosity=0)
        measure(first_minutes(write_record(Path(folder), 1), 5))
        measure(write_record(Path(folder), 24))


if __name__ == "__main__":
    main()
