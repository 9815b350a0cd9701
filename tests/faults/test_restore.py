import hashlib
import json
import shutil
from zipfile import ZipFile

import pytest

from tests.faults.rig import Site


@pytest.fixture(scope="module")
def source(tmp_path_factory, migrated_home):
    """On SQLite, with an analysed recording, its tiles and a drafted report."""
    with Site(shutil.copytree(migrated_home, tmp_path_factory.mktemp("source") / "home")) as site:
        (person,) = site.people(1)
        person.record()
        site.ask("finish_study", person.session, person.user, person.device)
        yield site


@pytest.fixture(scope="module")
def archive(source):
    assert source.command("backup", source.home / "backup.zip").returncode == 0
    return source.home / "backup.zip"


def contents(archive):
    """Each table's rows and last id, and each other member's bytes."""
    with ZipFile(archive) as opened:
        members = {name: opened.read(name) for name in opened.namelist() if name != "manifest.json"}
    tables = {name: list(map(json.loads, data.splitlines())) for name, data in members.items() if "database/" in name}
    return members | tables


def rewritten(archive, path, change):
    """A sound archive in which `change` has altered the manifest and the other members."""
    with ZipFile(archive) as old, ZipFile(path, "w") as new:
        members = {name: old.read(name) for name in old.namelist()}
        manifest = json.loads(members.pop("manifest.json"))
        change(manifest, members)
        manifest["sha256"] = {name: hashlib.sha256(data).hexdigest() for name, data in members.items()}
        for name, data in (members | {"manifest.json": json.dumps(manifest)}).items():
            new.writestr(name, data)
    return path


def test_a_restore_that_fails_leaves_nothing_and_the_next_gives_back_every_value(archive, new_site, tmp_path):
    site = new_site()
    assert site.command("migrate").returncode == 0
    secret = (site.home / "secret-key").read_text()
    (site.home / "disk-full").write_text(".pdf")

    failed = site.command("restore", archive)

    assert failed.returncode == 2
    assert "nothing was restored: the file store refused a write (No space left on device)" in failed.stderr
    assert (site.stored_files(), (site.home / "secret-key").read_text()) == (set(), secret)

    (site.home / "disk-full").unlink()
    assert site.command("restore", archive).returncode == 0
    assert site.command("backup", tmp_path / "again.zip").returncode == 0
    assert contents(tmp_path / "again.zip") == contents(archive)
    assert json.loads(site.command("check", "--json").stdout) | {"files_without_hash": None} == {
        "ok": True,
        "files_hashed": 3,  # the recording, the report's PDF and its evidence bundle
        "files_without_hash": None,
        "reports": 1,
        "faults": [],
    }


def test_a_site_that_holds_data_is_not_restored_over(source, archive):
    refusal = source.command("restore", archive)
    assert refusal.returncode == 2
    assert "already holds data" in refusal.stderr


def test_an_older_backup_is_migrated(archive, new_site, tmp_path):
    def from_before_batches_and_triggers(manifest, members):
        triggers = next(name for _, name in manifest["migrations"] if name.endswith("append_only"))
        later = [[app, name] for app, name in manifest["migrations"] if app == "audit" and name >= triggers]
        later += [[app, name] for app, name in manifest["migrations"] if app == "batches"]
        manifest["migrations"] = [step for step in manifest["migrations"] if step not in later]
        del members["database/batches_batch.jsonl"], members["database/batches_filing.jsonl"]

    site = new_site()
    restore = site.command("restore", rewritten(archive, tmp_path / "old.zip", from_before_batches_and_triggers))

    assert restore.returncode == 0, restore.stderr
    assert (site.rows("batches.Batch", "pk"), len(site.rows("reports.Report", "pk"))) == ([], 1)
    assert "cannot be changed" in site.ask("sql", "DELETE FROM audit_auditevent")


def test_a_backup_from_a_newer_release_is_refused(archive, new_site, tmp_path):
    newer = rewritten(archive, tmp_path / "new.zip", lambda manifest, _: manifest["migrations"].append(["audit", "z"]))
    site = new_site()
    refusal = site.command("restore", newer)
    assert (refusal.returncode, site.stored_files()) == (2, set())
    assert "from a newer Pulseproof" in refusal.stderr


def test_files_are_restored_to_s3_checked_there_and_backed_up_from_it(archive, new_site, s3, tmp_path):
    site = new_site(**s3)
    restore = site.command("restore", archive)
    assert (restore.returncode, site.stored_files()) == (0, set()), restore.stderr
    assert site.command("check").returncode == 0
    assert site.command("backup", tmp_path / "again.zip").returncode == 0
    assert contents(tmp_path / "again.zip") == contents(archive)


def test_check_names_each_fault_and_a_backup_still_saves_the_rest(source, tmp_path):
    with Site(shutil.copytree(source.home, tmp_path / "home")) as site:
        (original,) = site.home.glob("files/**/original-1")
        (beats,) = site.home.glob("files/**/beats-*.npz")
        original.write_bytes(original.read_bytes()[:-1])
        beats.unlink()
        assert site.ask("sql", "DROP TRIGGER audit_no_update") == ""
        assert site.ask("sql", "UPDATE reports_report SET inputs = json_set(inputs, '$.protocol', 'other')") == ""

        check, backup = site.command("check"), site.command("backup", tmp_path / "backup.zip")

    assert (check.returncode, backup.returncode) == (1, 1)
    for output in (check.stdout, backup.stderr):
        assert "original-1 of recording file 1 does not match its hash." in output
        assert f"{beats.name} of analysis 1 is missing." in output
    assert "The frozen data of report 1 do not match their hash." in check.stdout
    assert "its trigger audit_no_update is missing" in check.stdout
    assert "Faults: 4" in check.stdout
    assert any(name.endswith(".pdf") for name in contents(tmp_path / "backup.zip"))
