from datetime import timedelta

import pytest
from django.utils import timezone

from clinic.jobs import queue, runner
from clinic.reports.models import Evaluation
from estimation.errors import NoResult


@pytest.fixture
def job(device):
    return Evaluation.objects.get(device=device)


@pytest.fixture
def handle(monkeypatch):
    return lambda handler: monkeypatch.setattr(runner, "import_string", lambda path: handler)


def outcome(job):
    job.refresh_from_db()
    return job.state, job.reason


def test_a_message_delivered_twice_stores_once(job, handle):
    stored = []
    handle(lambda row: lambda: stored.append(row.pk))
    runner.run(Evaluation, job.pk)
    runner.run(Evaluation, job.pk)
    assert (stored, outcome(job)) == ([job.pk], ("done", ""))


def test_results_are_dropped_when_an_input_changed_meanwhile(job, handle):
    stored = []

    def overtaken(row):
        queue.requeue(row)
        return lambda: stored.append(row.pk)

    handle(overtaken)
    runner.run(Evaluation, job.pk)
    assert (stored, outcome(job)) == ([], ("queued", ""))


def test_no_result_keeps_its_reason(job, handle):
    def refuse(row):
        raise NoResult("The signal is flat.")

    handle(refuse)
    runner.run(Evaluation, job.pk)
    assert outcome(job) == ("no_result", "The signal is flat.")


def test_a_crash_while_storing_keeps_nothing_and_logs_no_data(job, handle, caplog):
    code = "PATIENT-12"

    def store():
        Evaluation.objects.update(attempts=9)
        raise KeyError(code)

    handle(lambda row: store)
    runner.run(Evaluation, job.pk)
    assert (outcome(job)[0], job.attempts) == ("failed", 1)
    assert "KeyError" in caplog.text
    assert code not in caplog.text


@pytest.mark.parametrize(
    ("state", "attempts", "silent_s", "after", "sent"),
    [
        ("queued", 0, 600, "queued", 1),
        ("running", 1, 600, "queued", 1),
        ("running", 3, 600, "failed", 0),
        ("running", 1, 5, "running", 0),
        ("done", 1, 600, "done", 0),
    ],
)
def test_the_sweep_revives_only_silent_jobs(job, monkeypatch, state, attempts, silent_s, after, sent):
    messages = []
    monkeypatch.setattr(runner, "send", lambda model, pk: messages.append(pk))
    Evaluation.objects.update(state=state, attempts=attempts, seen_at=timezone.now() - timedelta(seconds=silent_s))
    runner.sweep()
    assert (outcome(job)[0], len(messages)) == (after, sent)
