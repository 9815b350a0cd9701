"""Importing nhanes.csv through the site's pages and its job, on SQLite in a scratch home."""

import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager

from benchmarks.common import REFERENCE_DATA

TARGET_S = 30


@contextmanager
def timed(label: str) -> Iterator[None]:
    start_s, start_cpu_s = time.perf_counter(), time.process_time()
    yield
    print(f"{label:<44}{time.perf_counter() - start_s:6.1f} s{time.process_time() - start_cpu_s:6.1f} s of CPU")


def measure() -> None:
    from django.core.management import call_command
    from django.db import transaction
    from django.test import Client
    from django.urls import reverse

    from clinic.accounts.models import User
    from clinic.imports.committing import commit
    from clinic.imports.models import ImportJob
    from clinic.studies.actions import add_device, create_study

    call_command("migrate", verbosity=0)
    user = User.objects.create_user("coordinator")
    study = create_study(name="NHANES", by=user)
    device = add_device(study=study, name="Monitor", by=user)
    browser = Client(SERVER_NAME="localhost")
    browser.force_login(user)

    def preview() -> str:
        with (REFERENCE_DATA / "readings" / "nhanes.csv").open("rb") as file:
            columns = browser.post(reverse("import", args=[study.pk]), {"file": file}).headers["Location"]
        browser.get(columns)
        guessed = enumerate(study.uploads.all()[0].mapping["columns"])
        chosen = {f"column_{at}": column["field"] for at, column in guessed} | {"device": device.pk}
        address = browser.post(columns, chosen).headers["Location"]
        browser.get(address)
        return address

    with timed(f"From file to stored rows (target {TARGET_S} s)"):
        with timed("  upload, columns and preview"):
            browser.post(preview())
        with timed("  the job, before it takes the write lock"):
            store = commit(ImportJob.objects.get())
        with timed("  the job, holding the write lock"), transaction.atomic():
            store()
    with timed("The same file again, up to its preview"):
        preview()
    print(f"{device.estimates.count():,} pairs and {study.events.count():,} audit events")


def main() -> None:
    import django

    with tempfile.TemporaryDirectory() as home:
        os.environ.update(PULSEPROOF_HOME=home, DJANGO_SETTINGS_MODULE="clinic.settings")
        for name in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(name, None)
        django.setup()
        measure()


if __name__ == "__main__":
    main()
