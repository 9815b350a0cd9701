"""Twenty coordinators use one study at once, over loopback, against `pulseproof serve`.

Each opens a page, reads for 0.5 to 1.5 s, and opens another; one step in ten enrols a subject, which has the study
evaluated again. With DATABASE_URL and REDIS_URL it uses a scratch database and scratch keys on those servers.
"""

import argparse
import os
import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np
import requests

from benchmarks import site
from benchmarks.pages import STUDY_PAGES
from clinic import paths
from tests.live import Site
from tests.scratch import scratch_services

TARGET_MS = 500
CSRF_TOKEN = "a" * 32


@dataclass(frozen=True)
class Answer:
    time_ms: float
    fault: str


def signed_in(study, number: int) -> requests.Session:
    from django.conf import settings
    from django.test import Client

    from clinic.accounts.models import User
    from clinic.studies.actions import add_member

    user, client, browser = User.objects.create_user(f"user-{number}"), Client(), requests.Session()
    add_member(study=study, user=user, role="coordinator", by=study.created_by)
    client.force_login(user)
    browser.trust_env = False
    browser.cookies.update({name: cookie.value for name, cookie in client.cookies.items()})
    browser.cookies[settings.CSRF_COOKIE_NAME] = browser.headers["X-CSRFToken"] = CSRF_TOKEN
    return browser


def ask(browser: requests.Session, address: str, form: dict | None = None) -> Answer:
    start = time.perf_counter()
    try:
        answer = browser.request("POST" if form else "GET", address, data=form, allow_redirects=False, timeout=30)
        fault = "" if answer.status_code == (302 if form else 200) else f"{answer.status_code} from {address}"
    except requests.RequestException as error:
        fault = type(error).__name__
    return Answer(1000 * (time.perf_counter() - start), fault)


def use(number: int, browser: requests.Session, *, pages: list[str], enrol: str, seconds: float) -> list[Answer]:
    chance, answers, end = random.Random(number), [], time.monotonic() + seconds
    while time.monotonic() < end:
        time.sleep(chance.uniform(0.5, 1.5))
        if chance.random() < 0.1:
            answers.append(ask(browser, enrol, {"code": f"L{number}-{len(answers)}", "sex": "F", "age": 40}))
        else:
            answers.append(ask(browser, chance.choice(pages)))
    return answers


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--users", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--subjects", type=int, default=85)
    options = parser.parse_args()
    with scratch_services() as services:
        os.environ.update(services)
        site.set_up()

        from django.urls import reverse

        study = site.cuff_study(options.subjects)
        browsers = [signed_in(study, number) for number in range(options.users)]
        pages = [reverse(name, args=[study.pk]) for name in STUDY_PAGES if name != "members"]  # the creator's alone
        for subject in study.subjects.all()[:4]:
            pages += [subject.get_absolute_url(), subject.sessions.first().get_absolute_url()]
        with Site(paths.home(), **services) as running, ThreadPoolExecutor(options.users) as pool:
            pages = [running.address + page for page in pages]
            enrol = running.address + reverse("subject-add", args=[study.pk])
            list(pool.map(ask, browsers * len(pages), pages * 2))  # the first request for a page loads its code
            each = partial(use, pages=pages, enrol=enrol, seconds=options.seconds)
            answers = [answer for own in pool.map(each, range(options.users), browsers) for answer in own]
    median_ms, centile_ms, worst_ms = np.percentile([answer.time_ms for answer in answers], [50, 95, 100])
    faults = Counter(answer.fault for answer in answers if answer.fault)
    print(f"{options.users} users for {options.seconds:g} s: {len(answers)} requests, {faults.total()} errors")
    print(f"Median {median_ms:.0f} ms, 95th centile {centile_ms:.0f} ms (target {TARGET_MS}), worst {worst_ms:.0f} ms")
    for fault, count in faults.most_common():
        print(f"  {count} × {fault}")


if __name__ == "__main__":
    main()
