"""A study's audit trail with 100,000 events against one with 1,000, on SQLite in a scratch home. Times are of CPU."""

import os
import tempfile
import time
from functools import partial
from typing import Any

SEARCHES = {
    "First page": {},
    "Last page": {"before": 40},
    "A kind of event that is rare": {"event": "granted"},
    "Days with no event": {"last_day": "2001-01-01"},
    "A word that never occurs": {"words": "absent"},
}


def cpu_ms(work: Any, repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work().getvalue()
        times.append(time.process_time() - start)
    return min(times) * 1000


def measure() -> None:
    from django.core.management import call_command
    from django.db import transaction
    from django.test import Client
    from django.urls import reverse
    from django.utils import timezone

    from clinic.accounts.models import User
    from clinic.audit.trail import values_of
    from clinic.imports.bulk import Author
    from clinic.studies import actions

    call_command("migrate", verbosity=0)
    user, now = User.objects.create_user("coordinator"), timezone.now()
    study = actions.create_study(name="Long trail", by=user)
    subject = actions.enrol_subject(study=study, code="007", by=user)
    session = actions.open_session(subject=subject, started_at=now, by=user)
    reference = actions.add_reference(session=session, taken_at=now, obs1_sbp=120, obs1_dbp=80, by=user)
    browser = Client(SERVER_NAME="localhost")
    browser.force_login(user)
    search = partial(browser.get, reverse("audit", args=[study.pk]))

    times = []
    for added in (1_000, 99_000):
        with transaction.atomic():
            Author(study, user, "Imported").log("created", [(reference, values_of(reference))] * added, old={})
        times.append([cpu_ms(partial(search, asked)) for asked in SEARCHES.values()])
    for label, few_ms, many_ms in zip(SEARCHES, *times, strict=True):
        print(f"{label:<32}{few_ms:6.0f} ms{many_ms:6.0f} ms{many_ms / few_ms:6.1f} times")
    print(f"Export of 100,000 as CSV: {cpu_ms(partial(search, {'export': 'csv'}), 1) / 1000:.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["PULSEPROOF_HOME"] = home
        from clinic.cli.site import set_up

        set_up()
        measure()
