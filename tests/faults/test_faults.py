import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from tests.faults.rig import wait_for


@contextmanager
def switched_on(site, fault, text=""):
    (site.home / fault).write_text(text)
    try:
        yield
    finally:
        (site.home / fault).unlink()


@pytest.fixture
def person(site):
    (person,) = site.people(1)
    person.type_reading()
    return person


def beat_detection(site, recording, *fields):
    (row,) = site.rows("recordings.Analysis", *fields, recording=recording, kind="beats")
    return row


def assert_analysed_once(site, recording):
    assert beat_detection(site, recording, "state") == ["done"]
    assert site.rows("recordings.Analysis", "state", recording=recording, kind="device") == [["done"]]
    ((pwv_m_s,),) = site.rows("studies.DeviceEstimate", "pwv_m_s", analysis__recording=recording)
    assert pwv_m_s == pytest.approx(7, abs=0.5)  # as simulated


def test_an_analysis_whose_worker_is_killed_is_finished_by_the_next(site, person):
    with switched_on(site, "hold"):
        recording = person.record()
        wait_for(lambda: site.runs(recording), "the analysis to start")
        site.kill("worker")
    person.type_reading()
    assert beat_detection(site, recording, "result_file") == [""]
    site.start("worker")

    site.assert_nothing_lost(person)
    assert_analysed_once(site, recording)
    assert site.runs(recording) >= 2


def test_a_message_delivered_twice_runs_its_job_once(site, person):
    site.kill("scheduler")  # on a crowded machine it might send the job again for a reason of its own
    try:
        with switched_on(site, "hold"):
            recording = person.record()
            (job,) = beat_detection(site, recording, "pk")
            site.ask("deliver", "recordings.Analysis", job)
            wait_for(lambda: site.runs(recording), "the analysis to start")
            site.ask("deliver", "recordings.Analysis", job)
        wait_for(lambda: beat_detection(site, recording, "state") == ["done"], "the analysis to end")
        site.ask("deliver", "recordings.Analysis", job)
        person.type_reading()
    finally:
        site.start("scheduler")

    site.assert_nothing_lost(person)
    assert_analysed_once(site, recording)
    assert (site.runs(recording), beat_detection(site, recording, "attempts")) == (1, [1])


def test_a_file_that_kills_every_worker_fails_with_a_reason_and_holds_up_nobody(site, person):
    (neighbour,) = site.people(1)
    poison, sound = person.record("poison.csv"), neighbour.record()
    neighbour.type_reading()

    site.assert_nothing_lost(person, neighbour)
    reason = "The worker stopped during each of 3 attempts at this job."
    assert beat_detection(site, poison, "state", "reason") == ["failed", reason]
    assert site.runs(poison) == 3
    assert_analysed_once(site, sound)


def test_an_upload_that_cannot_be_stored_is_refused_clearly_and_leaves_nothing(site, person):
    header = "visit 1 250 5000\nvisit.dat 16 200/mV 16 0 0 0 0 ECG\n"
    samples = b"".join((number % 200).to_bytes(2, "little") for number in range(5000))
    files = [("files", ("visit.hea", header)), ("files", ("visit.dat", samples))]
    site.wait_for_jobs()
    before = site.stored_files(), site.rows("audit.AuditEvent", "pk")

    with switched_on(site, "disk-full", "original-2"):
        answer = person.post(f"/sessions/{person.session}/recordings/new/", files)

    assert answer.status_code == 200
    assert "The file could not be stored, so nothing was saved." in answer.text
    assert site.rows("recordings.Recording", "pk", session=person.session) == []
    assert (site.stored_files(), site.rows("audit.AuditEvent", "pk")) == before
    assert person.post(f"/sessions/{person.session}/recordings/new/", files).status_code == 302
    site.assert_nothing_lost(person)


def test_a_result_that_cannot_be_stored_fails_its_job_with_that_reason(site, person):
    with switched_on(site, "disk-full", ".npz"):
        recording = person.record()
        site.assert_nothing_lost(person)

    state, reason, result_file, pk = beat_detection(site, recording, "state", "reason", "result_file", "pk")
    assert (state, result_file) == ("failed", "")
    assert "could not be stored" in reason
    assert [path for path in site.stored_files() if path.name.startswith(f"beats-{pk}.")] == []


def test_eight_people_writing_at_once_on_sqlite_lose_nothing(one_machine):
    people, together = one_machine.people(8), threading.Barrier(8)
    recording = people[0].record()

    def work(person):
        together.wait()
        for _ in range(8):
            person.type_reading()

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(work, people))

    one_machine.assert_nothing_lost(*people)
    assert_analysed_once(one_machine, recording)
    assert one_machine.rows("reports.Evaluation", "readings", device=people[0].device) == [[64]]


def test_what_is_saved_while_redis_is_down_is_analysed_when_it_returns(many_machines, redis):
    (person,) = many_machines.people(1)
    redis.stop()
    try:
        person.type_reading()
        recording = person.record()
        assert beat_detection(many_machines, recording, "state") == ["queued"]
    finally:
        redis.start()

    many_machines.assert_nothing_lost(person)
    assert_analysed_once(many_machines, recording)


def test_jobs_whose_messages_were_flushed_from_redis_are_sent_again(many_machines, redis):
    many_machines.kill("worker")
    many_machines.kill("scheduler")
    try:
        (person,) = many_machines.people(1)
        person.type_reading()
        recording = person.record()
        assert redis.client.keys("*analyses")
        redis.client.flushall()
    finally:
        many_machines.start("worker", "scheduler")

    many_machines.assert_nothing_lost(person)
    assert_analysed_once(many_machines, recording)


def test_a_backup_taken_under_writes_is_restored_as_of_one_moment(site, new_site, tmp_path):
    people, stop, archive = site.people(3), threading.Event(), tmp_path / "backup.zip"
    analysed = people[0].record()
    site.wait_for_jobs()

    def work(person):
        while not stop.wait(0.2):
            person.type_reading()

    with switched_on(site, "hold"), ThreadPoolExecutor(3) as pool:
        (latecomer,) = site.people(1)
        unfinished = latecomer.record()
        writers = [pool.submit(work, person) for person in people]
        try:
            wait_for(lambda: all(each.accepted for each in people) or any(each.done() for each in writers), "readings")
            accepted_before = [len(person.accepted) for person in people]
            backup = site.command("backup", archive)
        finally:
            stop.set()
    assert [writer.exception() for writer in writers] == [None] * 3
    assert (backup.returncode, archive.stat().st_mode & 0o777) == (0, 0o600), backup.stderr
    site.assert_nothing_lost(*people)

    copy = new_site()
    restore = copy.command("restore", archive)
    assert restore.returncode == 0, restore.stderr
    copy.start("web", "worker", "scheduler")

    readings = copy.rows("studies.DeviceEstimate", "pk", analysis=None)
    events = copy.rows("audit.AuditEvent", "record_id", verb="created", record_type="studies.deviceestimate")
    assert readings == sorted(event for event in events if event in readings)
    assert {pk for (pk,) in events} <= {pk for (pk,) in copy.rows("studies.DeviceEstimate", "pk")}
    for person, before in zip(people, accepted_before, strict=True):
        kept = copy.typed_readings(person)
        assert len(kept) >= before
        person.site, person.accepted = copy, person.accepted[: len(kept)]
        person.type_reading()  # still signed in, which takes the old site's secret
    copy.assert_nothing_lost(*people)
    assert_analysed_once(copy, analysed)
    assert_analysed_once(copy, unfinished)
    assert "cannot be changed" in copy.ask("sql", "DELETE FROM audit_auditevent")
    assert copy.command("check").returncode == 0
