import re
from datetime import UTC, datetime, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from clinic.accounts.models import User
from clinic.guided import actions
from clinic.guided.models import SealedEntry
from clinic.guided.progress import SEQUENCE, unfinished_sessions
from clinic.reports.inputs import gather
from clinic.studies import actions as studies
from tests.support import NOON
from validation.pairing import pair_readings


class Screen:
    def __init__(self, client, session):
        self.client, self.address = client, reverse("guided", args=[session.pk])

    def look(self):
        return self.client.get(self.address)

    def form(self):
        return dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', self.look().text))

    def send(self, form=None, **values):
        return self.client.post(self.address, (form or self.form()) | values, follow=True).text


def configure(study, **values):
    studies.correct_study(study=study, reason="Set-up", by=study.created_by, **values)


@pytest.fixture
def today(subject, coordinator):
    return studies.open_session(subject=subject, started_at=timezone.now(), by=coordinator)


@pytest.fixture
def observers(signed_in, study, today, device, coordinator):
    configure(study, protocol="iso81060-2")
    other = studies.add_member(study=study, user=User.objects.create_user("other"), role="coordinator", by=coordinator)
    first, second = Screen(signed_in(coordinator), today), Screen(signed_in(other.user), today)
    first.send(mode="blinded", device=device.pk, first_observer=coordinator.pk, second_observer=other.user_id)
    return first, second


@pytest.fixture
def typist(signed_in, session, device, coordinator):
    screen = Screen(signed_in(coordinator), session)
    screen.send(mode="paper", device=device.pk)
    return screen


def agree(observers, sbp=120):
    for screen in observers:
        page = screen.send(sbp=sbp, dbp=80)
    return page


def heard(time, sbp=120):
    return {"taken_at": time, "obs1_sbp": sbp, "obs1_dbp": 80, "obs2_sbp": sbp, "obs2_dbp": 80}


def test_a_whole_sequence_scores_each_reading_against_its_neighbours(observers, study, device, today):
    for number in range(4):
        assert f"Next: T{number}" in agree(observers, 120 + 2 * number)
        observers[0].send(sbp=130, dbp=80)
    assert list(unfinished_sessions(study)) == [today]
    assert "Session complete" in agree(observers, 128)
    assert [pair.ref_sbp for pair in pair_readings(gather(device.pk).dataset).pairs] == [123, 125, 127]
    assert not unfinished_sessions(study)
    assert not SealedEntry.objects.exists()


def test_no_page_shows_the_other_observer_or_the_device_until_both_are_in(observers, study, today):
    first, second = observers
    agree(observers)
    first.send(sbp="133.25", dbp=80)
    assert "Waiting for other" in first.send(sbp="121.75", dbp=80)
    pages = [second.address, today.get_absolute_url(), today.subject.get_absolute_url()]
    pages.append(reverse("audit", args=[study.pk]))

    def seen():
        return set(re.findall(r"133\.2|121\.[78]", "".join(second.client.get(page).text for page in pages)))

    assert not seen()
    assert (today.references.count(), today.estimates.count()) == (1, 0)
    second.send(sbp=122, dbp=80)
    assert seen() >= {"133.2", "121.7"}


@pytest.mark.parametrize(("sbp", "dbp", "void"), [(124, 76, False), (125, 80, True), (120, 85, True)])
def test_observers_more_than_4_mmhg_apart_are_asked_to_repeat(observers, today, sbp, dbp, void):
    observers[1].send(sbp=sbp, dbp=dbp)
    observers[0].send(sbp=120, dbp=80)
    reference = today.references.get()
    assert (reference.obs1_sbp, reference.obs2_sbp, bool(reference.void_reason)) == (120, sbp, void)
    assert [("Repeat R0" in screen.look().text) for screen in observers] == [void, void]


def test_a_slip_is_never_judged_against_the_other_observer(observers):
    observers[0].send(sbp=180, dbp=110)
    assert "Repeat R0" in observers[1].send(sbp=110, dbp=70)


def test_one_observer_cannot_fill_both_seats(observers, today):
    form = observers[0].form()
    observers[0].send(form, sbp=120, dbp=80)
    assert "(122/80) was not saved" in observers[0].send(form, sbp=122, dbp=80)
    assert not today.references.exists()


def test_a_late_device_reading_does_not_become_the_next_reference(observers):
    agree(observers)
    late = observers[1].form()
    observers[0].send(sbp=130, dbp=80)
    assert "(131/81) was not saved" in observers[1].send(late, sbp=131, dbp=81)
    assert SealedEntry.objects.count() == 1


def test_a_poll_redraws_a_page_only_when_its_reader_has_something_new_to_do(observers):
    first, second = observers
    address = f"{second.address}?showing={second.look().context['showing']}"
    first.send(sbp=120, dbp=80)
    assert second.client.get(address, headers={"HX-Request": "true"}).status_code == 204
    second.send(sbp=120, dbp=80)
    assert "Next: T0" in second.client.get(address, headers={"HX-Request": "true"}).text


def test_the_rest_is_five_minutes_at_first_and_then_one(observers):
    assert 280 < observers[0].look().context["rest_s"] <= 300
    agree(observers)
    assert 40 < observers[0].look().context["rest_s"] <= 60


def test_ending_early_loses_no_sealed_value(observers, study, today, coordinator):
    agree(observers)
    observers[0].send(sbp=130, dbp=80)
    observers[1].send(sbp=126, dbp=80)
    actions.end(guide=today.guide, reason="Felt faint", by=coordinator)
    assert today.estimates.get().sbp == 130
    assert today.references.get(step="R1", void_reason=actions.ALONE).obs2_sbp == 126
    assert "Take it up again at R1" in observers[0].look().text
    assert not unfinished_sessions(study)


def test_three_pairs_from_paper_are_scored_however_long_the_rests(typist, device, session):
    for number in range(3):
        typist.send(**heard(f"12:{number}0", 120 + 2 * number))
        assert "Repeat Device" in typist.send(taken_at=f"12:{number}2", withheld_reason="Error 3")
        page = typist.send(taken_at=f"12:{number}8", sbp=125, dbp=80)
    assert "Session complete" in page
    assert session.references.first().taken_at == NOON
    assert [pair.ref_sbp for pair in pair_readings(gather(device.pk).dataset).pairs] == [120, 122, 124]


def test_paper_times_run_forwards_and_past_midnight(typist, session):
    typist.send(**heard("23:59"))
    assert "before the last reading" in typist.send(taken_at="23:50", sbp=125, dbp=80)
    typist.send(taken_at="00:01", sbp=125, dbp=80)
    assert session.estimates.get().taken_at == datetime(2026, 3, 3, 0, 1, tzinfo=UTC)


def test_a_resent_entry_saves_once(typist, session):
    form = typist.form() | heard("12:00")
    typist.send(form)
    assert "sent already" in typist.send(form)
    assert session.references.count() == 1


def test_a_pwv_study_asks_one_person_for_pwv(signed_in, study, today, device, coordinator):
    configure(study, protocol="artery2010")
    screen = Screen(signed_in(coordinator), today)
    screen.send(mode="live", device=device.pk)
    assert "between 1 and 50" in screen.send(pwv_m_s=82)
    screen.send(pwv_m_s="8,2")
    assert today.references.get().pwv_m_s == 8.2


def test_an_old_session_cannot_be_timed_by_the_clock(signed_in, study, session, device, coordinator):
    configure(study, reference_method="one_cuff")
    assert "Enter it from paper" in Screen(signed_in(coordinator), session).send(mode="live", device=device.pk)


def test_a_sequence_is_unfinished_from_its_first_step_to_its_last(
    study, session, device, coordinator, django_assert_num_queries
):
    configure(study, protocol="bhs1993")
    listed = [bool(unfinished_sessions(study))]
    for minute, step in enumerate(SEQUENCE):
        place = {"session": session, "step": step, "taken_at": NOON + timedelta(minutes=minute), "by": coordinator}
        if step.startswith("R"):
            studies.add_reference(obs1_sbp=120, obs1_dbp=80, **place)
        else:
            studies.add_device_reading(device=device, sbp=120, dbp=80, **place)
        with django_assert_num_queries(1):
            listed.append(bool(unfinished_sessions(study)))
    assert listed == [False, *[True] * 8, False]


def test_blinded_pairs_keep_their_own_references_and_a_page_its_queries(observers, study, device):
    configure(study, protocol="aami-bhs")
    queries = []
    for number in range(3):
        agree(observers, 120 + 2 * number)
        with CaptureQueriesContext(connection) as made:
            observers[1].look()
        queries.append(len(made))
        page = observers[1].send(sbp=130 + number, dbp=80)
    assert "Session complete" in page
    pairs = pair_readings(gather(device.pk).dataset).pairs
    assert [(pair.ref_sbp, pair.device_sbp) for pair in pairs] == [(120, 130), (122, 131), (124, 132)]
    assert len(set(queries)) == 1
