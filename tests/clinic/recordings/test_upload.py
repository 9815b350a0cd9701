import hashlib
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.base import ContentFile
from django.urls import reverse

from clinic.audit import trail
from clinic.jobs.runner import run_queued
from clinic.recordings import actions
from clinic.recordings.models import Analysis, Recording
from clinic.recordings.preview import preview_path
from estimation.formats import Channel
from tests.support import NOON

TABLE = ("time_s,ECG,PPG\n" + "".join(f"{n / 100},{n % 7},{n % 5}\n" for n in range(500))).encode()
ROLES = {"ecg": "ECG", "pulse": "PPG"}


@pytest.fixture
def stored(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path
    return lambda: [path for path in Path(tmp_path).rglob("*") if path.is_file()]


def test_the_bytes_come_back_unchanged_and_are_stored_under_a_name_of_ours(upload, stored, signed_in, clinician):
    file = upload(TABLE, name="../Ann's visit.csv").files.get()
    response = signed_in(clinician).get(reverse("recording-file", args=[file.pk]))

    assert response.getvalue() == TABLE
    assert (file.name, file.sha256) == ("Ann's visit.csv", hashlib.sha256(TABLE).hexdigest())
    assert [path.name for path in stored()] == ["original-1"]


def test_a_store_that_is_no_disk_serves_as_well(settings, record, add_method):
    settings.STORAGES = settings.STORAGES | {"default": {"BACKEND": "django.core.files.storage.InMemoryStorage"}}
    device = add_method("chen")
    record(duration_s=20)
    assert "No calibration" in device.analyses.get().reason


def test_nothing_is_analysed_before_the_channels_are_confirmed(upload):
    recording = upload(TABLE)
    assert (recording.roles, recording.confirmed, Analysis.objects.count()) == (ROLES, False, 0)


@pytest.mark.parametrize(("name", "content"), [("a.csv", b""), ("a.csv", b"just words\n"), ("a.dat", b"\0" * 99)])
def test_a_bad_file_is_refused_by_name_and_leaves_nothing(upload, stored, name, content):
    with pytest.raises(ValidationError) as refusal:
        upload(content, name=name)
    assert refusal.value.message_dict["files"][0].startswith(name)
    assert (Recording.objects.count(), stored()) == (0, [])


def test_a_duplicate_is_refused_under_any_name_until_the_first_is_void(upload, stored, coordinator):
    first = upload(TABLE)
    with pytest.raises(ValidationError, match="already in the study"):
        upload(TABLE, name="copy.csv")
    assert len(stored()) == 1
    actions.void_recording(recording=first, reason="Wrong subject", by=coordinator)
    assert upload(TABLE).sha256 == first.sha256


def test_a_clinician_cannot_upload(session, clinician, stored):
    with pytest.raises(PermissionDenied):
        actions.upload_recording(session=session, files=[ContentFile(TABLE, name="a.csv")], by=clinician)
    assert stored() == []


def test_a_table_without_times_asks_for_its_rate(upload):
    untimed = b"ECG,PPG\n" + b"1,2\n3,1\n" * 250
    with pytest.raises(ValidationError) as question:
        upload(untimed)
    assert list(question.value.message_dict) == ["rate_hz"]
    assert upload(untimed, rate_hz=125).duration_s == 4


def test_changing_confirmed_channels_needs_a_reason(upload, coordinator):
    recording = actions.confirm_channels(recording=upload(TABLE), roles=ROLES, by=coordinator)
    with pytest.raises(ValidationError, match="reason"):
        actions.confirm_channels(recording=recording, roles={"ecg": "ECG"}, by=coordinator)
    actions.confirm_channels(recording=recording, roles={"ecg": "ECG"}, reason="Probe was off", by=coordinator)
    assert [event.verb for event in trail.history(recording)] == ["corrected", "confirmed", "created"]


@pytest.mark.parametrize("roles", [{}, {"ecg": "V5"}, {"eeg": "ECG"}, {"pulse": "PPG", "arterial": "PPG"}])
def test_impossible_roles_are_refused(upload, coordinator, roles):
    with pytest.raises(ValidationError, match=r"role|channel"):
        actions.confirm_channels(recording=upload(TABLE), roles=roles, by=coordinator)


def test_two_recordings_cannot_claim_the_same_moment(upload, coordinator):
    actions.confirm_channels(recording=upload(TABLE), roles=ROLES, by=coordinator)
    second = upload(TABLE + b"5.0,1,1\n")
    with pytest.raises(ValidationError, match="12:00:00 to 12:00:05"):
        actions.confirm_channels(recording=second, roles=ROLES, by=coordinator)
    assert Analysis.objects.filter(kind="beats").count() == 1
    actions.confirm_channels(recording=second, roles=ROLES, started_at=NOON + timedelta(seconds=5), by=coordinator)
    assert Analysis.objects.filter(kind="beats").count() == 2


def test_a_stored_file_that_was_altered_is_not_analysed(upload, stored, coordinator):
    recording = actions.confirm_channels(recording=upload(TABLE), roles=ROLES, by=coordinator)
    stored()[0].write_bytes(TABLE[:-4])
    run_queued()
    assert "differs from the upload" in recording.analyses.get(kind="beats").reason


def test_a_preview_keeps_a_narrow_peak_and_breaks_at_a_gap():
    samples = np.zeros(5000)
    samples[1003], samples[3000:3500] = 1, np.nan
    path = preview_path(Channel("ECG", samples, 1000))
    assert (path.count("M"), path.count(" 3.0")) == (2, 1)
    assert preview_path(Channel("ECG", np.full(9, np.nan), 1000)) == ""
