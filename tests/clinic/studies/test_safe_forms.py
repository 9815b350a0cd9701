import re
from datetime import timedelta

import pytest
from django.urls import reverse

from clinic.studies import actions
from clinic.studies.models import Submission
from tests.support import NOON


def opened(browser, address):
    """What a browser would send back untouched."""
    page = browser.get(address)
    values = {field.name: field.value() for field in page.context["form"] if field.value() is not None}
    return values | {"csrfmiddlewaretoken": re.search(r'csrfmiddlewaretoken" value="(\w+)', page.text)[1]}


@pytest.fixture
def browser(signed_in, coordinator):
    return signed_in(coordinator)


@pytest.fixture
def send_reading(browser, reading):
    address = reverse("reading-add", args=[reading.session_id])
    return lambda **values: browser.post(address, opened(browser, address) | values, follow=True).text


def box(page):
    return re.search(r'name="confirmed" value="([^"]+)"', page)[1]


@pytest.mark.parametrize(
    ("sbp", "dbp", "question", "saved"),
    [
        (80, 120, "looks swapped", (120, 80)),
        (120, 8, "digit missing", (120, 8)),
        (320, 80, "extra or a wrong digit", (320, 80)),
        (164, 80, "from the last reading", (164, 80)),
    ],
)
def test_a_likely_slip_is_saved_only_when_confirmed(send_reading, session, sbp, dbp, question, saved):
    page = send_reading(sbp=sbp, dbp=dbp)
    assert question in page
    assert session.estimates.count() == 1
    send_reading(sbp=sbp, dbp=dbp, confirmed=box(page))
    assert session.estimates.values_list("sbp", "dbp").last() == saved


def test_a_confirmation_does_not_cover_other_values(send_reading, session):
    page = send_reading(sbp=120, dbp=9, confirmed=box(send_reading(sbp=120, dbp=8)))
    assert "DBP 9 is very low" in page
    assert session.estimates.count() == 1


@pytest.mark.parametrize(("sbp", "dbp"), [(1200, 80), (12, 80), (120, 800), (90, 90)])
def test_an_impossible_value_cannot_be_confirmed(send_reading, session, sbp, dbp):
    page = send_reading(sbp=sbp, dbp=dbp, confirmed=f"{sbp}/{dbp}/")
    assert "must be" in page
    assert "Give either" not in page
    assert session.estimates.count() == 1


def test_a_resent_form_saves_once_and_a_fresh_one_saves_again(browser, subject):
    address = reverse("session-add", args=[subject.pk])
    form = opened(browser, address)
    assert browser.post(address, form).url == browser.post(address, form).url
    assert subject.sessions.count() == 1
    browser.post(address, opened(browser, address))
    assert subject.sessions.count() == 2


def test_a_refused_form_is_not_remembered_as_sent(browser, subject):
    address = reverse("subject-add", args=[subject.study_id])
    assert "already has a subject" in browser.post(address, opened(browser, address) | {"code": "007"}).text
    assert not Submission.objects.exists()


@pytest.mark.parametrize(
    ("name", "action", "theirs", "mine", "told"),
    [
        ("subject", actions.correct_subject, {"age": 46}, {"height_cm": 171}, "age (years) from 45 to 46"),
        ("subject", actions.correct_subject, {"conditions": ["diabetes"]}, {"age": 50}, "from nothing to diabetes"),
        ("session", actions.correct_session, {"started_at": NOON + timedelta(hours=1)}, {"arm": "left"}, "13:00:00"),
        ("reference", actions.correct_reference, {"obs1_sbp": 126}, {"obs1_dbp": 84}, "SBP from 120 to 126"),
        ("reading", actions.correct_device_reading, {"sbp": 126}, {"sbp": 128}, "from 124 to 126"),
    ],
)
def test_the_second_of_two_editors_is_told_and_undoes_nothing(request, browser, name, action, theirs, mine, told):
    record = request.getfixturevalue(name)
    address = reverse(f"{name}-edit", args=[record.pk])
    form = opened(browser, address) | mine | {"reason": "Mine"}
    action(**{name: record}, **theirs, reason="Theirs", by=record.study.created_by)

    page = browser.post(address, form)
    assert told in page.text
    record.refresh_from_db()
    assert {field: getattr(record, field) for field in theirs} == theirs

    browser.post(address, {field.name: field.value() or "" for field in page.context["form"] if field.value()})
    record.refresh_from_db()
    assert {field: getattr(record, field) for field in theirs | mine} == theirs | mine


def test_a_reading_corrected_meanwhile_is_not_voided_unseen(browser, reading, coordinator):
    address = reverse("reading-void", args=[reading.pk])
    form = opened(browser, address) | {"reason": "Wrong"}
    actions.correct_device_reading(reading=reading, sbp=126, reason="Misread", by=coordinator)
    assert "from 124 to 126" in browser.post(address, form).text
