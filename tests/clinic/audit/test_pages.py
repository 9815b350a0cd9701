from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from clinic.audit import trail
from clinic.guided import actions as guided
from clinic.guided.sequence import standing_of
from clinic.spreadsheets import read_csv, read_xlsx
from clinic.studies import actions
from tests.clinic.routes import recordings, reports
from tests.support import NOON, PASSWORD


@pytest.fixture
def search(study, clinician, signed_in):
    browser = signed_in(clinician)
    return lambda **asked: browser.get(reverse("audit", args=[study.pk]), asked)


def told(page):
    return [entry.what for entry in page.context["entries"]]


def test_the_trail_is_searched_by_words_person_kind_and_day(search, subject, reference, coordinator, clinician):
    actions.correct_subject(subject=subject, cuff="Größe L", reason="Misread sheet", by=coordinator)
    today = timezone.localdate()
    for asked in ({"words": "misread 007"}, {"words": "größe"}, {"event": "corrected", "last_day": today}):
        assert told(search(**asked)) == ["Corrected subject 007"]
    assert told(search(record="studies.cuffreference", person=coordinator.pk, first_day=today)) == [
        "Created reference of 02 Mar 2026, 12:00:00 for subject 007"
    ]
    for asked in ({"words": "%"}, {"person": "site"}, {"first_day": today + timedelta(1)}, {"words": "\0"}):
        assert told(search(**asked)) == []
    assert "Check the year" in search(last_day="9999-12-31").text


def test_pages_and_exports_hold_each_event_once(search, study, subject, coordinator, monkeypatch):
    monkeypatch.setattr("clinic.audit.export._AT_ONCE", 25)
    with CaptureQueriesContext(connection) as queries:
        search(record="studies.subject")
        few = len(queries)
        trail.log_created([subject] * 59, study=study, by=coordinator, reason="=1+1")
        start = len(queries)
        first = search(record="studies.subject")
        assert len(queries) - start == few
    second = search(record="studies.subject", before=first.context["older"])
    wanted = list(trail.history(subject).values_list("pk", flat=True))
    assert [entry.event.pk for page in (first, second) for entry in page.context["entries"]] == wanted

    as_csv, as_xlsx = (search(record="studies.subject", export=kind).getvalue() for kind in ("csv", "xlsx"))
    for _, *rows in (read_csv(as_csv, "csv"), read_xlsx(as_xlsx, "xlsx")["Audit trail"]):
        assert ([int(row[0]) for row in rows], rows[0][9]) == (wanted, "=1+1")
    assert b"'=1+1" in as_csv
    assert study.events.first().new == {
        "file": "audit trail as XLSX",
        "events": 60,
        "search": "Kind of record: Subject",
    }


def test_a_trail_too_long_for_a_workbook_is_offered_as_csv(study, clinician, signed_in, monkeypatch):
    monkeypatch.setattr("clinic.audit.export.WORKBOOK_EVENTS", 1)
    page = signed_in(clinician).get(reverse("audit", args=[study.pk]), {"export": "xlsx"}, follow=True)
    assert "export it as CSV" in page.text
    assert not study.events.filter(verb="downloaded").exists()


def test_a_study_sees_sign_ins_only_while_someone_is_a_member(search, study, coordinator, outsider, client):
    def sign_in():
        client.post(reverse("sign-in"), {"username": "outsider", "password": PASSWORD})
        client.cookies.clear()
        return trail.history(outsider).filter(verb="signed in").first().pk

    sign_in()
    membership = actions.add_member(study=study, user=outsider, role="sponsor", by=coordinator)
    as_member = sign_in()
    actions.remove_member(membership=membership, reason="Left", by=coordinator)
    sign_in()
    assert [entry.event.pk for entry in search(event="signed in", person=outsider.pk).context["entries"]] == [as_member]


def test_the_sites_trail_is_for_administrators_and_holds_no_patient(reading, clinician, signed_in, django_user_model):
    address = reverse("site-audit")
    assert signed_in(clinician).get(address).status_code == 403
    browser = signed_in(django_user_model.objects.create_superuser("root"))
    assert "Granted membership clinician as clinician" in told(browser.get(address))
    kinds = {row[5] for row in read_csv(browser.get(address, {"export": "csv"}).getvalue(), "csv")[1:]}
    assert "role" in kinds
    assert kinds <= {"role", "account"}
    assert "Downloaded" in told(browser.get(address))[0]


def test_a_history_gives_labels_names_and_local_times(study, reading, coordinator, signed_in):
    actions.correct_study(study=study, time_zone="Asia/Tokyo", reason="Set-up", by=coordinator)
    actions.correct_device_reading(reading=reading, sbp=142.0, reason="Digits swapped", by=coordinator)
    corrected, created = signed_in(coordinator).get(reverse("reading-history", args=[reading.pk])).context["entries"]
    assert [str(each) for each in corrected.changes] == ["SBP (mmHg): 124 → 142"]
    assert {"Device: Monitor A", "Time: 02 Mar 2026, 21:00:00"} < {str(each) for each in created.changes}


def test_a_history_holds_downloads_exclusions_and_signatures(request, coordinator, signed_in):
    browser, report = signed_in(coordinator), reports.signed(request.getfixturevalue)
    recording = recordings.exclusion(request.getfixturevalue).recording
    browser.get(reverse("recording-file", args=[recording.files.get().pk]))
    assert told(browser.get(reverse("recording-history", args=[recording.pk])))[:2] == [
        "Downloaded recording file visit.csv",
        "Created excluded stretch from 0 to 1 s of visit.csv",
    ]
    assert "Signed report Monitor A, version 1" in told(browser.get(reverse("report-history", args=[report.pk])))


def test_a_sealed_value_is_in_no_trail_and_holds_up_a_lock(search, subject, device, coordinator, clinician, signed_in):
    actions.add_member(study=subject.study, user=clinician, role="coordinator", by=coordinator)
    session = actions.open_session(subject=subject, started_at=timezone.now() - timedelta(minutes=1), by=coordinator)
    observers = {"first_observer": coordinator, "second_observer": clinician}
    guide = guided.begin(session=session, device=device, mode="blinded", by=coordinator, **observers)
    guided.enter(guide=guide, turn=standing_of(guide).turn, sbp=187.25, dbp=93.25, by=coordinator, taken_at=NOON)

    history = signed_in(clinician).get(reverse("session-history", args=[session.pk]))
    assert told(history)[0].startswith("Sealed guided session")
    assert told(search(words="187.25")) == []
    for shown in (history.content, search().content, search(export="csv").getvalue()):
        assert b"187.25" not in shown
    with pytest.raises(ValidationError, match="sealed values"):
        actions.lock_study(study=subject.study, by=clinician)
