"""The site with its files in a bucket, against a stand-in for S3 on loopback."""

import hashlib
import os
import runpy
import uuid

import boto3
import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.urls import reverse
from moto.server import ThreadedMotoServer

from clinic.jobs.runner import run_queued
from clinic.reports.actions import draft_report
from tests.deployment.work import confirmed_recording, paired_device


@pytest.fixture(scope="module")
def endpoint():
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("AWS_")]:
            patch.delenv(name)
        for name, value in {
            "AWS_ACCESS_KEY_ID": "dummy",
            "AWS_SECRET_ACCESS_KEY": "dummy",
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_CONFIG_FILE": os.devnull,
            "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
            "no_proxy": "127.0.0.1",
        }.items():
            patch.setenv(name, value)
        server = ThreadedMotoServer("127.0.0.1", port=0, verbose=False)
        server.start()
        yield f"http://127.0.0.1:{server.get_host_and_port()[1]}"
        server.stop()


@pytest.fixture
def bucket(endpoint, settings, monkeypatch, tmp_path):
    s3 = boto3.resource("s3", endpoint_url=endpoint, aws_access_key_id="dummy", aws_secret_access_key="dummy")
    bucket = s3.create_bucket(Bucket=uuid.uuid4().hex)
    monkeypatch.setenv("PULSEPROOF_S3_BUCKET", bucket.name)
    monkeypatch.setenv("PULSEPROOF_S3_ENDPOINT", endpoint)
    settings.STORAGES = runpy.run_path("clinic/settings/services.py")["STORAGES"]
    settings.MEDIA_ROOT = tmp_path
    yield bucket
    assert list(tmp_path.iterdir()) == []


def test_a_recording_is_kept_analysed_viewed_and_reported_on(bucket, session, coordinator, signed_in):
    browser, recording = signed_in(coordinator), confirmed_recording(session, coordinator)
    device = paired_device(session, coordinator)
    browser.get(reverse("recording-viewer", args=[recording.pk]))
    run_queued()
    original = recording.files.get()
    assert hashlib.sha256(bucket.Object(original.content.name).get()["Body"].read()).hexdigest() == original.sha256
    downloaded = browser.get(reverse("recording-file", args=[original.pk])).getvalue()
    assert hashlib.sha256(downloaded).hexdigest() == original.sha256
    assert "arrival time" in browser.get(session.get_absolute_url()).text

    while (scene := browser.get(reverse("recording-scene", args=[recording.pk])).json())["busy"]:
        run_queued()
    assert [len(lane["trace"]["low"]) > 100 for lane in scene["lanes"]] == [True] * len(recording.channels)

    report = draft_report(device=device, by=coordinator)
    run_queued()
    report.refresh_from_db()
    pdf = browser.get(reverse("report-pdf", args=[report.pk])).getvalue()
    assert (pdf[:4], hashlib.sha256(pdf).hexdigest()) == (b"%PDF", report.draft_sha256)


def test_a_stored_file_is_never_overwritten(bucket):
    names = [default_storage.save("same/name", ContentFile(content)) for content in (b"first", b"second")]
    assert [bucket.Object(name).get()["Body"].read() for name in names] == [b"first", b"second"]


def test_the_bucket_fails_as_a_disk_does(bucket):
    with pytest.raises(FileNotFoundError):
        default_storage.open("absent")
    bucket.delete()
    with pytest.raises(OSError, match="S3 failed"):
        default_storage.save("name", ContentFile(b"lost"))
