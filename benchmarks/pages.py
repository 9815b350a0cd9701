"""Queries and server time for each page of a study, at 85 subjects and at 850."""

import time
from statistics import median

from benchmarks import site

STUDY_PAGES = "dashboard side-by-side recruitment reports todo subjects cohort import devices members audit".split()  # noqa: SIM905
REPEATS = 5


def measure(subjects: int) -> dict[str, tuple[int, float]]:
    from django.db import connection
    from django.test import Client
    from django.test.utils import CaptureQueriesContext
    from django.urls import reverse

    study = site.cuff_study(subjects)
    subject = study.subjects.first()
    addresses = {name: reverse(name, args=[study.pk]) for name in STUDY_PAGES}
    addresses |= {"patient": subject.get_absolute_url(), "session": subject.sessions.first().get_absolute_url()}
    client = Client(SERVER_NAME="localhost")
    client.force_login(study.created_by)
    figures = {}
    for name, address in addresses.items():
        assert client.get(address).status_code == 200, address
        times_ms = []
        for _ in range(REPEATS):
            start = time.perf_counter()
            with CaptureQueriesContext(connection) as queries:
                client.get(address)
            times_ms.append(1000 * (time.perf_counter() - start))
        figures[name] = len(queries), median(times_ms)
    return figures


def main() -> None:
    site.set_up()
    small, large = measure(85), measure(850)
    print(f"{'Page':<14}{'Queries':>12}{'ms at 85':>10}{'ms at 850':>11}{'Ratio':>7}")
    for name, (queries, time_ms) in small.items():
        more_queries, more_ms = large[name]
        print(f"{name:<14}{f'{queries} → {more_queries}':>12}{time_ms:>10.0f}{more_ms:>11.0f}{more_ms / time_ms:>7.1f}")
    medians = [median(time_ms for _, time_ms in figures.values()) for figures in (small, large)]
    print(f"{'Median page':<26}{medians[0]:>10.0f}{medians[1]:>11.0f}{medians[1] / medians[0]:>7.1f}")


if __name__ == "__main__":
    main()
