"""Writing a backup while the site goes on working."""

import os
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryDirectory
from typing import IO
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from django.conf import settings
from django.core.files.storage import default_storage
from django.utils import timezone

from clinic import __version__, paths
from clinic.upkeep import database
from clinic.upkeep.archive import FILES, FORMAT, MANIFEST, SECRET, Manifest, table_member
from clinic.upkeep.references import copy_and_hash, stored_files, tile_folders
from clinic.upkeep.storage import flush_to_disk
from estimation.errors import InputError

_MOST_SNAPSHOTS = 10


def write_backup(path: Path) -> Manifest:
    """The archive takes its name only once it is whole and on disk. Its owner alone can read it."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name the file to write, such as {path / 'backup.zip'}.")
    if path.exists() and not _is_backup(path):
        raise InputError(f"{path} exists and is not a backup. Choose another name.")
    migrations = database.applied_migrations()
    # Scratch files lie beside the archive: that place has been chosen as fit for patient data.
    with (
        TemporaryDirectory(prefix=f".{path.name}.", dir=path.parent) as scratch,
        NamedTemporaryFile(dir=scratch, delete=False) as draft,
    ):
        with ZipFile(draft, "w", ZIP_DEFLATED, compresslevel=1) as archive:
            manifest = _Writer(archive, Path(scratch), migrations).write()
        draft.flush()
        os.fsync(draft.fileno())
        Path(draft.name).replace(path)
    flush_to_disk(path.parent)
    return manifest


def _is_backup(path: Path) -> bool:
    if not path.is_file():
        return False
    try:
        with ZipFile(path) as archive:
            return table_member("audit_auditevent") in archive.namelist()
    except BadZipFile:
        return not path.stat().st_size  # as `mktemp` leaves it


class _Writer:
    def __init__(self, archive: ZipFile, scratch: Path, migrations: database.Migrations) -> None:
        self.archive, self.scratch, self.migrations = archive, scratch, migrations
        self.apps = database.models_at(migrations)
        self.tables = database.tables(self.apps)
        self.sha256: dict[str, str] = {}

    def write(self) -> Manifest:
        created_at, faults = self._snapshot_with_its_files()
        for table in self.tables:
            with (self.scratch / table).open("rb") as rows:
                self._add(table_member(table), rows)
        secret = paths.home() / SECRET
        if secret.exists() and secret.read_text().strip() == settings.SECRET_KEY:
            with secret.open("rb") as content:
                self._add(SECRET, content)
        manifest = Manifest(FORMAT, __version__, created_at, list(self.migrations), self.sha256, faults)
        self.archive.writestr(MANIFEST, manifest.to_json())
        return manifest

    def _snapshot_with_its_files(self) -> tuple[str, list[str]]:
        """A file never changes, but a worker may discard one that the snapshot needs; then a later snapshot is taken.

        What is missing from two snapshots in a row is lost, and must not stand in the way of saving the rest.
        """
        missing_before: set[str] = set()
        for _ in range(_MOST_SNAPSHOTS):
            created_at = timezone.now().isoformat(timespec="seconds")
            with database.snapshot():
                for table, model in self.tables.items():
                    with (self.scratch / table).open("wb") as rows:
                        database.dump(model, rows)
                files, folders = stored_files(self.apps), tile_folders(self.apps)
            listed_whole = folders.keys() <= tile_folders(self.apps).keys()
            missing = {file.name for file in files if not self._add_stored(file.name)}
            if listed_whole and missing <= missing_before:
                return created_at, [
                    fault for file in files if (fault := file.fault(self.sha256.get(FILES + file.name)))
                ]
            missing_before = missing
        raise InputError("files kept being replaced while they were copied. Try again when the workers are less busy.")

    def _add_stored(self, name: str) -> bool:
        if FILES + name not in self.sha256:
            try:
                content = default_storage.open(name, "rb")
            except FileNotFoundError:
                return False
            with content:
                self._add(FILES + name, content)
        return True

    def _add(self, member: str, content: IO[bytes]) -> None:
        with self.archive.open(member, "w", force_zip64=True) as target:
            self.sha256[member] = copy_and_hash(content, target)
