import os
import socket
import subprocess
import sys
import time
from contextlib import suppress

import pytest
from django.db import OperationalError, connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from clinic.cli import main
from clinic.jobs import health, queue, runner
from clinic.recordings.models import Analysis
from clinic.reports.models import Evaluation, Report
from estimation.errors import NoResult

SEND_MANY = """
from clinic.cli.site import set_up
set_up()
from django.test import Client
from clinic.jobs.queue import send
from clinic.reports.models import Report
for pk in range(200):
    send(Report, pk)
print(Client(SERVER_NAME="localhost").get("/health/").text)
"""


def test_analyses_go_to_a_queue_apart_from_evaluations_and_reports(monkeypatch):
    queues = []
    monkeypatch.setattr(queue, "_resting_until", 0)
    monkeypatch.setattr(queue.app, "send_task", lambda name, **options: queues.append(options["queue"]))
    for model in (Analysis, Evaluation, Report):
        queue.send(model, 1)
    assert queues == ["analyses", "reports", "reports"]


def test_a_redis_that_never_answers_is_tried_once_and_shows_in_the_health_check(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"redis://127.0.0.1:{silent.getsockname()[1]}/0"
        environment = os.environ | {"REDIS_URL": url, "DATABASE_URL": "", "PULSEPROOF_HOME": str(tmp_path)}
        environment["DJANGO_SETTINGS_MODULE"] = "clinic.settings"
        command = [sys.executable, "-c", SEND_MANY]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=90)
    assert done.stdout.strip() == '{"database": true, "queue": false}'
    assert done.stderr.count("The queue is unreachable") == 1


def test_the_health_check_needs_no_sign_in_and_fails_without_the_database(db, client, monkeypatch):
    assert client.get(reverse("health")).json() == {"database": True, "queue": True}

    def down():
        raise OperationalError("at db.internal")

    monkeypatch.setattr(health, "_ask_database", down)
    answer = client.get(reverse("health"))
    assert (answer.status_code, answer.json()) == (503, {"database": False, "queue": True})


def test_a_job_past_its_time_limit_fails_with_that_reason_even_if_it_catches_errors(device, settings, monkeypatch):
    def endless(row):
        for _ in range(100):
            with suppress(Exception):
                time.sleep(0.1)

    settings.JOB_TIME_LIMIT_S = 0.3
    monkeypatch.setattr(runner, "import_string", lambda path: endless)
    runner.run_queued()
    job = Evaluation.objects.get(device=device)
    assert (job.state, job.reason) == ("failed", "The job was stopped at the site’s time limit of 0.3 s.")


@pytest.mark.parametrize("model", runner.job_models())
def test_every_kind_of_job_knows_the_way_to_its_study(model):
    related = model
    for name in model.study_lookup.split("__"):
        related = related._meta.get_field(name).related_model
    assert related._meta.label == "studies.Study"


def test_a_job_locks_its_study_before_itself_as_actions_do(device):
    if connection.vendor == "sqlite":
        pytest.skip("SQLite has no row locks")
    with CaptureQueriesContext(connection) as queries:
        runner.run_queued()
    locks = [each["sql"] for each in queries if each["sql"].endswith((" FOR UPDATE", " FOR NO KEY UPDATE"))]
    assert [sql.split(" FROM ")[1].split()[0] for sql in locks] == ['"studies_study"', '"reports_evaluation"']


def test_an_unknown_queue_is_refused_with_the_choices(capsys):
    with pytest.raises(SystemExit):
        main(["worker", "--queues", "reports,fast"])
    assert "the queues are analyses and reports" in capsys.readouterr().err


def test_a_reason_that_quotes_a_nul_is_kept(device, monkeypatch):
    def refuse(row):
        raise NoResult("No channel is named EC\0G.")

    monkeypatch.setattr(runner, "import_string", lambda path: refuse)
    runner.run_queued()
    assert Evaluation.objects.get(device=device).reason == "No channel is named EC G."
