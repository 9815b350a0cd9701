import errno
from contextlib import nullcontext
from zipfile import ZipFile

import pytest
from django.apps import apps
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db.models import FileField

from clinic.batches.actions import upload_batch
from clinic.batches.models import Batch
from clinic.upkeep import backup, database, references
from estimation.errors import InputError


@pytest.fixture
def batch(study, coordinator, monkeypatch):
    monkeypatch.setattr(database, "snapshot", nullcontext)  # the test's own transaction is open
    monkeypatch.setattr(database, "models_at", lambda migrations: apps)
    return upload_batch(study=study, files=[ContentFile(b"1,2\n", "007.csv")], by=coordinator)


def test_a_file_replaced_during_a_backup_is_taken_from_a_later_snapshot(batch, tmp_path, monkeypatch):
    (((name, old),),), new = batch.groups, default_storage.save("batches/new", ContentFile(b"3,4\n"))

    def listed_then_replaced(registry):
        files = references.stored_files(registry)
        Batch.objects.update(groups=[[(name, new)]])
        default_storage.delete(old)
        return files

    monkeypatch.setattr(backup, "stored_files", listed_then_replaced)
    manifest = backup.write_backup(tmp_path / "backup.zip")

    assert (manifest.faults, list(manifest.files)) == ([], [new])
    with ZipFile(tmp_path / "backup.zip") as archive:
        assert new.encode() in archive.read("database/batches_batch.jsonl")


def test_a_backup_that_fails_leaves_the_one_before_it_and_no_draft(batch, tmp_path, monkeypatch):
    backup.write_backup(path := tmp_path / "backup.zip")
    before = path.read_bytes()

    def full(source, target):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(backup, "copy_and_hash", full)
    with pytest.raises(OSError, match="No space"):
        backup.write_backup(path)

    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], before)


def test_a_backup_does_not_replace_another_kind_of_file(tmp_path):
    (path := tmp_path / "pulseproof.sqlite3").write_bytes(b"SQLite format 3")
    with pytest.raises(InputError, match="exists and is not a backup"):
        backup.write_backup(path)


def test_every_stored_file_but_derived_ones_is_checked_against_a_hash():
    fields = {str(field) for model in apps.get_models() for field in model._meta.fields if isinstance(field, FileField)}
    assert fields - references.HASH_FIELDS.keys() == {"bmode.Clip.first_frame", "recordings.Analysis.result_file"}
