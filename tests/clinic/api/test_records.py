import json
from datetime import timedelta

import pytest
from django.db import IntegrityError, connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from clinic.api.models import Receipt
from clinic.audit import trail
from clinic.guided import actions as guided
from clinic.guided.sequence import standing_of
from clinic.studies import actions
from clinic.studies.models import DeviceEstimate, Study
from tests.api import CALLS, LATER, OBSERVED, WHY, Caller, problems, signal_table
from tests.support import NOON


@pytest.fixture
def send(api, session, device):
    usual = {"device_id": device.pk, "taken_at": LATER, "sbp": 130, "dbp": 85}
    return lambda key=None, **values: api.post(f"/sessions/{session.pk}/readings", usual | values, key)


def test_a_retry_returns_the_first_reading_even_after_a_void_and_a_lock(api, send):
    first = send("a")
    api.post(f"/readings/{first.json()['id']}/void", WHY)
    Study.objects.update(locked=True)
    again = send("a")
    assert (first.status_code, again.status_code, again.json()["id"]) == (201, 200, DeviceEstimate.objects.get().pk)


def test_a_key_serves_one_request_and_a_refusal_does_not_spend_it(send):
    assert send("a", sbp=60).status_code == 422
    assert send("a").status_code == 201
    assert problems(send("a", sbp=131)).keys() == {"Idempotency-Key"}
    receipt = Receipt.objects.get()
    receipt.pk = None
    with pytest.raises(IntegrityError):
        receipt.save()


def test_the_same_reading_counts_once_without_a_key_and_a_different_one_is_refused(send):
    assert [send().status_code, send(taken_at="2026-03-02T12:10:00Z").status_code] == [201, 200]
    assert "very second" in problems(send(sbp=131))["taken_at"]
    assert DeviceEstimate.objects.get().taken_at == NOON + timedelta(minutes=10)


def test_everything_that_is_created_can_be_sent_again(api, ids):
    for name in (name for name in CALLS if name.startswith(("create", "upload"))):
        first, again = api.call(name, ids), api.call(name, ids)
        assert (first.status_code, again.status_code, again.json()) == (201, 200, first.json()), name


def test_bad_values_are_refused_by_name(send, outsider):
    foreign = actions.add_device(study=outsider.memberships.first().study, name="B", by=outsider)
    bad = {
        "sbp": [float("nan"), float("inf"), 10**400, "130", True, 1300],
        "taken_at": ["2026-03-02T12:10:00", 1772453400, "0001-01-01T00:00:00+01:00", "2027-03-02T12:00:00Z", None],
        "withheld_reason": ["a\0b", "\ud800", "x" * 501],
        "device_id": [10**30, -1, foreign.pk],
        "step": ["R1"],
        "systolic": [130],
    }
    for name, values in bad.items():
        for value in values:
            response = send(**{name: value})
            assert (response.status_code, list(problems(response))) == (422, [name]), value
    assert not DeviceEstimate.objects.exists()


def test_unreadable_requests_are_refused(api, study):
    path = f"/studies/{study.pk}/subjects"
    for body in ("{", b"\xff\xfe\xfd", "[" * 100_000, '{"code": "1", "code": "2"}', f'{{"age": {"9" * 5000}}}'):
        assert api.post(path, body).json()["code"] == "unreadable"
    for body in ("", "[]", "null", json.dumps({"code": "1", "\ud800": 1})):
        assert api.post(path, body).status_code == 422
    for query in ({"after": 10**30}, {"limit": 0}, {"code": "\0"}):
        assert problems(api.get(path, **query)).keys() == query.keys()
    assert api.get(f"/subjects/{10**30}").status_code == 404


def test_a_reference_needs_the_observers_that_the_study_has(api, session):
    path, alone = f"/sessions/{session.pk}/references", {"taken_at": LATER, "obs1_sbp": 120, "obs1_dbp": 80}
    assert problems(api.post(path, alone)).keys() == {"obs2_sbp", "obs2_dbp"}
    Study.objects.update(reference_method="one_cuff")
    assert problems(api.post(path, alone | OBSERVED)).keys() == {"obs2_sbp", "obs2_dbp"}
    assert api.post(path, alone).status_code == 201


def test_a_correction_changes_only_what_it_names_and_keeps_its_reason(api, reading):
    path = f"/readings/{reading.pk}"
    read = api.get(path).json()
    assert problems(api.patch(path, {"sbp": 126, "reason": " "})).keys() == {"reason"}
    corrected = api.patch(path, {"sbp": 126, "version": read["version"], **WHY}).json()
    event = trail.history(reading).first()
    assert corrected == read | {"sbp": 126, "version": event.pk}
    assert (event.old, event.new, event.reason) == ({"sbp": 124}, {"sbp": 126}, WHY["reason"])
    assert api.patch(path, {"sbp": 128, "version": read["version"], **WHY}).json()["code"] == "changed"


def test_a_reading_cannot_be_moved_onto_another_of_its_step(api, send):
    send(step="T1")
    other = send(step="T1", taken_at="2026-03-02T12:20:00Z").json()
    assert problems(api.patch(f"/readings/{other['id']}", {"taken_at": LATER, **WHY})).keys() == {"taken_at"}


def test_pages_hold_each_record_once_while_records_are_added(api, study, coordinator):
    for code in "edcba":
        actions.enrol_subject(study=study, code=code, by=coordinator)
    page = api.get(f"/studies/{study.pk}/subjects", limit=2).json()
    actions.enrol_subject(study=study, code="0", by=coordinator)
    items = page["items"]
    while page["next"]:
        page = api.client.get(page["next"]).json()
        items += page["items"]
    assert ("".join(each["code"] for each in items), page["count"]) == ("edcba0", 6)


def test_the_queries_of_a_list_do_not_grow_with_it(api, ids):
    def queries(name):
        api.call(name, ids)
        with CaptureQueriesContext(connection) as made:
            api.call(name, ids)
        return len(made)

    lists = [name for name in CALLS if name.startswith("list")]
    before = {name: queries(name) for name in lists}
    for name in (name for name in CALLS if name.startswith(("create", "upload"))):
        api.call(name, ids)
    assert {name: queries(name) for name in lists} == before


def test_a_blinded_session_gives_nothing_away(api, study, subject, device, coordinator, clinician):
    actions.add_member(study=study, user=clinician, role="coordinator", by=coordinator)
    session = actions.open_session(subject=subject, started_at=timezone.now(), by=coordinator)
    observers = {"first_observer": coordinator, "second_observer": clinician}
    guide = guided.begin(session=session, device=device, mode="blinded", by=coordinator, **observers)
    guided.enter(guide=guide, turn=standing_of(guide).turn, sbp=146, dbp=92, by=coordinator)
    assert Caller(clinician).get(f"/studies/{study.pk}/references").json()["items"] == []
    reading = {"device_id": device.pk, "taken_at": timezone.now().isoformat(), "sbp": 140, "dbp": 90}
    assert api.post(f"/sessions/{session.pk}/readings", reading).json()["code"] == "blinded"
    guided.end(guide=guide, by=coordinator, **WHY)
    assert api.post(f"/sessions/{session.pk}/readings", reading).status_code == 201


def test_a_recording_is_uploaded_confirmed_queued_and_given_back(api, session):
    path = f"/sessions/{session.pk}/recordings"
    assert problems(api.upload(path, b"")).keys() == {"files"}
    assert problems(api.upload(path, signal_table(), rate_hz="nan")).keys() == {"rate_hz"}
    assert problems(api.upload(path, signal_table(), started_at="2026-03-02T12:00")).keys() == {"started_at"}
    recording = api.upload(path, signal_table(), started_at=LATER).json()
    channels, roles = f"/recordings/{recording['id']}/channels", {"roles": recording["roles"], "acknowledged": True}
    assert api.post(channels, roles | {"pulse_delay_s": 0.25}).json()["confirmed"]
    assert api.post(channels, roles | {"sensor_site": "Finger", **WHY}).json()["pulse_delay_s"] == 0.25
    jobs = api.get(f"/studies/{session.study.pk}/jobs", recording_id=recording["id"], state="queued").json()
    assert "beats" in [job["kind"] for job in jobs["items"]]
    assert b"".join(api.get(f"/recording-files/{recording['files'][0]['id']}").streaming_content) == signal_table()
