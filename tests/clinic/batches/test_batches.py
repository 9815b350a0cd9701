from datetime import date, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from clinic.batches.names import group_files, guess_day, guess_subject
from clinic.jobs.runner import run_queued
from clinic.studies import actions
from estimation.simulation import Person, simulate, to_csv
from tests.support import NOON


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("007_2026-03-02.edf", "007"),
        ("subject7.csv", "7"),
        ("S007 rest.csv", "007"),
        ("2026-07-02_1007.csv", ""),
        ("007_run_7.csv", ""),
        ("site-a-7.hea", "A-7"),
    ],
)
def test_a_subject_is_guessed_only_where_one_code_is_meant(name, code):
    assert guess_subject(name, ["007", "7", "02", "A-7"]) == code


def test_only_a_real_date_that_begins_with_its_year_is_read():
    names = ("a_20260302.csv", "a_2026-03-02T0915.csv", "a_02-03-2026.csv", "a_2026-13-02.csv")
    assert [guess_day(name) for name in names] == [date(2026, 3, 2), date(2026, 3, 2), None, None]


def test_a_header_gathers_its_segments_and_their_signal_files():
    headers = {"m.hea": "m/2 1 125\ns1 10\n~ 5\n", "s1.hea": "# note\ns1 1 125\ns1.dat 16\n"}
    assert group_files(["s1.dat", "x.edf", *headers], headers) == [["m.hea", "s1.hea", "s1.dat"], ["x.edf"]]


def test_a_batch_files_what_it_can_and_asks_about_the_rest(signed_in, coordinator, study, subject, session):
    later = actions.open_session(subject=subject, started_at=NOON + timedelta(days=7), by=coordinator)
    files = [
        SimpleUploadedFile(name, to_csv(simulate(Person(), duration_s=20, seed=seed).recording))
        for seed, name in enumerate(["007_2026-03-02.csv", "007_2026-03-09.csv", "007_undated.csv"])
    ]
    browser = signed_in(coordinator)
    address = browser.post(
        reverse("batches", args=[study.pk]), {"files": [*files, SimpleUploadedFile("007.edf", b"x")]}
    ).url
    browser.post(address, {field.name: field.initial or "" for field in browser.get(address).context["form"]})
    run_queued()

    page = browser.get(address).text
    assert "2 of 4 filed" in page
    assert "Subject 007 has 2 sessions" in page
    assert [(each.session, each.confirmed) for each in study.recordings.all()] == [(session, True), (later, True)]

    browser.post(address, {"subject_3": "007", "start_3": "2026-04-01T10:00:00"})
    run_queued()
    newest = study.recordings.last()
    assert (newest.name, newest.session.started_at.date(), newest.confirmed) == (
        "007_undated.csv",
        date(2026, 4, 1),
        False,
    )
