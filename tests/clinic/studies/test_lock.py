"""The walks find their own actions, jobs and routes, so a new one is tried without being added here."""

import inspect
import pkgutil
import re
from contextlib import contextmanager
from importlib import import_module

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.base import ContentFile
from django.db import connection
from django.urls import reverse

import clinic
from clinic.batches.actions import Match, file_batch, upload_batch
from clinic.guided import actions as guided
from clinic.imports.actions import Destination, confirm_mapping, start_import
from clinic.imports.mapping import Mapping
from clinic.jobs.runner import job_models, run_queued
from clinic.recordings.storage import copy_to, read_copies
from clinic.reports.actions import draft_report, sign_report
from clinic.studies import actions
from clinic.studies.access import LOCKED
from clinic.studies.actions.lock import DATA_JOBS
from clinic.studies.models import Study
from estimation.ultrasound.bmode.track import Ring
from tests.clinic.routes import bmode, imports, recordings, stiffness
from tests.clinic.test_access import ROUTES
from tests.support import NOON, PASSWORD

TABLE = ("time_s,ECG,PPG\n" + "".join(f"{n / 100},{n % 3},{n % 4}\n" for n in range(200))).encode()
NOT_ABOUT_A_STUDY = ("clinic.accounts.", "clinic.api.")
STEPS_OF_ACTIONS = "clinic.studies.actions.records"
STILL_POSSIBLE = {"create_study", "add_member", "remove_member", "lock_study", "unlock_study"}
STILL_POSSIBLE |= {"draft_report", "sign_report", "retry"}
OPEN_ROUTES = {"members", "member-remove", "study-lock", "study-unlock", "exports"}
OPEN_ROUTES |= {"report-draft", "report-sign", "report-retry", "evaluation-retry"}
# Tables that hold no study data: the trail, accounts, results and reports, and the viewer's copies.
NOT_DATA = re.compile(
    r"(audit|accounts|api|axes|otp|django|exports|jobs|reports)_|recordings_tileset|studies_(submission|membership)"
)


def lock(study):
    """As if locked from another screen: nothing that is in memory knows."""
    Study.objects.filter(pk=study.pk).update(locked=True)


@contextmanager
def data_untouched():
    written = []

    def watch(execute, sql, *rest):
        found = re.match(r'\s*(?:INSERT(?: OR \w+)? INTO|UPDATE|DELETE FROM) "(\w+)"', sql)
        if found and not NOT_DATA.match(found[1]):
            written.append(sql)
        return execute(sql, *rest)

    with connection.execute_wrapper(watch):
        yield
    assert written == []


def every_action():
    for module in pkgutil.walk_packages(clinic.__path__, "clinic."):
        name = module.name
        if re.search(r"\.(actions|undoing)\b", name) and not name.startswith((*NOT_ABOUT_A_STUDY, STEPS_OF_ACTIONS)):
            for verb, function in inspect.getmembers(import_module(name), inspect.isfunction):
                if function.__module__ == name and verb[0] != "_" and "by" in inspect.signature(function).parameters:
                    yield function


def test_a_locked_study_refuses_every_action(request, study, coordinator, tmp_path):
    get = request.getfixturevalue
    exclusion, clip = recordings.exclusion(get), bmode.clip(get)
    copies = [copy_to(tmp_path, "other.csv", ContentFile(TABLE))]
    arguments = {name: get(name) for name in ("study", "device", "subject", "session", "reference", "reading")} | {
        "analysis": exclusion.recording.analyses.first(),
        "batch": upload_batch(study=study, files=[ContentFile(TABLE, "007.csv")], by=coordinator),
        "clip": clip,
        "copies": copies,
        "data": b"subject,ref_sbp,device_sbp\n1,120,121\n",
        "destination": Destination(get("device")),
        "exclusion": exclusion,
        "file": ContentFile((tmp_path / "carotid.avi").read_bytes(), "again.avi"),
        "files": [ContentFile(TABLE, "other.csv")],
        "guide": guided.begin(session=get("session"), device=get("device"), mode="paper", by=coordinator),
        "mapping": Mapping("pairs", ()),
        "mark": Ring(60, 60, 20),
        "measurement": recordings.measurement(get),
        "recording": exclusion.recording,
        "signals": read_copies(copies, None),
        "upload": imports.upload(get),
        "by": coordinator,
        "reason": "Why",
        "name": "new.csv",
        "status": "excluded",
        "mode": "paper",
        "turn": "",
        "kind": "linear",
        "subjects": [],
        "matches": [],
        "accept_roles": True,
        "roles": {"ecg": "ECG"},
        "start_s": 1,
        "end_s": 2,
        "started_at": NOON,
    }
    lock(study)
    found = list(every_action())
    assert {action.__name__ for action in found} > STILL_POSSIBLE | {"undo_import", "enter", "train_model"}
    for action in (each for each in found if each.__name__ not in STILL_POSSIBLE):
        parameters = inspect.signature(action).parameters.values()
        needed = [each.name for each in parameters if each.default is each.empty and each.kind != each.VAR_KEYWORD]
        with data_untouched(), pytest.raises(ValidationError) as refusal:
            action(**{name: arguments[name] for name in needed})
        assert refusal.value.messages == [LOCKED], action


@pytest.mark.parametrize("route", {route.name: route for route in ROUTES}.values(), ids=lambda route: route.name)
def test_no_route_writes_to_a_locked_study_and_each_download_is_audited(db, route, request, study, signed_in):
    user = request.getfixturevalue(min(route.allowed, key=lambda role: role != "coordinator"))
    address, browser = reverse(route.name, args=[route.record(request.getfixturevalue).pk]), signed_in(user)
    lock(study)
    downloads = study.events.filter(verb__in=("downloaded", "exported"), actor=user)
    with data_untouched():
        opened = browser.get(address)
        assert downloads.count() == opened.get("Content-Disposition", "").startswith("attachment")
        if route.name in OPEN_ROUTES:
            return
        form = opened.context.get("form") if opened.context and "page" in opened.context else None
        typed = {"reason": "Why", "start_s": 1, "end_s": 2}
        if form and "turn" in form.fields:
            typed["turn"] = form["turn"].value()
        sent = browser.post(address, typed, follow=True)
    if form or opened.status_code == 405:
        assert LOCKED in sent.text
    if form:
        assert not re.search(r'<button class="primary"(?! disabled)', opened.text) or route.name == "exclusion-withdraw"


def test_every_kind_of_job_holds_up_a_lock_or_writes_no_data():
    kinds = {model._meta.label: model._meta.db_table for model in job_models()}
    assert {label for label, table in kinds.items() if not NOT_DATA.match(table)} == set(DATA_JOBS)


def queue_import(get):
    upload, by = imports.upload(get), get("coordinator")
    mapping = Mapping.from_json(upload.mapping)
    confirm_mapping(upload=upload, mapping=mapping, destination=Destination(get("device")), by=by)
    return start_import(upload=upload, by=by)


def queue_filing(get):
    batch = upload_batch(study=get("study"), files=[ContentFile(TABLE, "007.csv")], by=get("coordinator"))
    file_batch(batch=batch, matches=[Match(0, get("subject"), NOON)], accept_roles=True, by=get("coordinator"))
    return batch.filings.get()


def queue_training(get):
    model = stiffness.model(get)
    type(model).objects.update(state="queued")


@pytest.mark.parametrize("queue", [queue_import, queue_filing, queue_training, recordings.recording])
def test_a_study_cannot_be_locked_until_its_jobs_have_ended(queue, request, study, clinician):
    queue(request.getfixturevalue)
    with pytest.raises(ValidationError, match="still to finish"):
        actions.lock_study(study=study, by=clinician)
    run_queued()
    actions.lock_study(study=study, by=clinician)
    assert Study.objects.get(pk=study.pk).locked


@pytest.mark.parametrize("queue", [queue_import, queue_filing])
def test_a_job_that_meets_a_lock_stores_nothing(queue, request, study):
    job = queue(request.getfixturevalue)
    lock(study)
    events = study.events.count()
    run_queued()
    job.refresh_from_db()
    assert (job.state, job.reason, study.events.count()) == ("no_result", LOCKED, events)


def test_locking_and_reporting_change_no_data_and_plan_no_analysis(request, reference, reading, clinician, monkeypatch):
    monkeypatch.setattr("clinic.reports.rendering.render_pdf", lambda document: b"%PDF")
    recordings.recording(request.getfixturevalue)
    run_queued()
    actions.lock_study(study=reading.study, by=clinician)
    with data_untouched():
        report = draft_report(device=reading.device, by=clinician)
        run_queued()
        sign_report(report=report, password=PASSWORD, by=clinician)
        run_queued()
        member = actions.add_member(study=reading.study, user=clinician, role="sponsor", by=reading.study.created_by)
        actions.remove_member(membership=member, reason="Left", by=reading.study.created_by)
    verbs = list(reading.study.events.exclude(actor=None).values_list("verb", flat=True)[:5])
    assert verbs == ["revoked", "granted", "signed", "drafted", "locked"]


def test_a_clinician_locks_and_needs_a_reason_to_unlock(study, reference, coordinator, clinician, signed_in):
    browser, session = signed_in(clinician), reference.get_absolute_url()
    with pytest.raises(PermissionDenied):
        actions.lock_study(study=study, by=coordinator)
    assert "The study is locked." in browser.post(reverse("study-lock", args=[study.pk]), follow=True).text
    assert "locked already" in browser.post(reverse("study-lock", args=[study.pk])).text
    assert not re.search(r'href="[^"]*/(edit|void|new|import|settings)/', signed_in(coordinator).get(session).text)

    with pytest.raises(ValidationError, match="Give the reason"):
        actions.unlock_study(study=study, reason=" ", by=clinician)
    browser.post(reverse("study-unlock", args=[study.pk]), {"reason": "A late query"})
    assert study.events.values_list("verb", "reason").first() == ("unlocked", "A late query")
    assert reverse("reference-edit", args=[reference.pk]) in signed_in(coordinator).get(session).text
