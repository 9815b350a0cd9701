"""Putting a backup into an empty site, wholly or not at all."""

from contextlib import ExitStack, suppress
from datetime import UTC, datetime
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryFile
from zipfile import ZipFile

from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.db import connection

from clinic import paths
from clinic.jobs.models import PENDING, State
from clinic.jobs.runner import job_models
from clinic.upkeep import database
from clinic.upkeep.archive import FILES, SECRET, TABLES, Manifest, open_verified, table_member
from clinic.upkeep.references import copy_and_hash, stored_sha256
from clinic.upkeep.storage import flush_to_disk
from estimation.errors import InputError

_LONG_AGO = datetime(2000, 1, 1, tzinfo=UTC)


def restore_backup(path: Path) -> Manifest:
    """The database commits last, so the site is empty until all else is in place."""
    database.refuse_unless_empty()
    with open_verified(path) as (archive, manifest), ExitStack() as undo:
        if unknown := database.unknown_migrations(manifest.migrations):
            raise InputError(f"{path} is from a newer Pulseproof (it has {unknown[0]}). Upgrade, then restore it.")
        absent = _absent_files(manifest)
        with database.all_or_nothing():
            _restore_tables(archive, manifest)
            call_command("migrate", verbosity=0, skip_checks=True)
            for model in job_models():
                # No worker holds these any more. They look long overdue, so the first sweep sends them.
                pending = model._default_manager.filter(state__in=PENDING)
                pending.update(state=State.QUEUED, claim=None, attempts=0, seen_at=_LONG_AGO)
            for name in absent:
                _restore_file(archive, name, undo)
            if SECRET in manifest.sha256:
                _restore_secret(archive.read(SECRET), undo)
        undo.pop_all()
    return manifest


def _absent_files(manifest: Manifest) -> list[str]:
    """A store that outlived its database is used as it is, but nothing in it is overwritten."""
    absent = []
    for name, sha256 in manifest.files.items():
        if (found := stored_sha256(name)) is None:
            absent.append(name)
        elif found != sha256:
            raise InputError(f"the file store already holds a different {name}. Move it away, or use an empty store.")
    return absent


def _restore_tables(archive: ZipFile, manifest: Manifest) -> None:
    models = database.tables(database.rebuild_empty(manifest.migrations))
    if odd := {name for name in manifest.sha256 if name.startswith(TABLES)} ^ set(map(table_member, models)):
        raise InputError(f"the backup's tables do not fit its migrations: see {min(odd)!r}.")
    for table, model in models.items():
        with archive.open(table_member(table)) as rows:
            try:
                database.load(model, rows)
            except (LookupError, ValueError):
                raise InputError(f"the backup's table {table} does not fit its migrations.") from None
    connection.check_constraints()  # PostgreSQL alters no table that still has checks outstanding


def _restore_file(archive: ZipFile, name: str, undo: ExitStack) -> None:
    # A store may seek about in what it is given, which in a zip means unpacking it again each time.
    with archive.open(FILES + name) as member, TemporaryFile() as content:
        copy_and_hash(member, content)
        content.seek(0)
        saved = default_storage.save(name, File(content))
    undo.callback(_discard, saved)
    if saved != name:
        raise InputError(f"the file store would not take the name {name}. Is something else writing to it?")


def _discard(name: str) -> None:
    with suppress(OSError):  # the fault that stopped the restore is the one to report
        default_storage.delete(name)


def _restore_secret(secret: bytes, undo: ExitStack) -> None:
    path = paths.home() / SECRET
    if path.exists():
        undo.callback(_replace, path, path.read_bytes())
    else:
        undo.callback(path.unlink, missing_ok=True)
    _replace(path, secret)


def _replace(path: Path, content: bytes) -> None:
    with NamedTemporaryFile(dir=path.parent, delete=False) as draft:
        draft.write(content)
    flush_to_disk(Path(draft.name).replace(path))
