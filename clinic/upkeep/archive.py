"""A backup's layout: a zip of tables, stored files and the generated secret, with a manifest of their hashes."""

import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from clinic.upkeep.references import copy_and_hash
from estimation.errors import InputError

FORMAT = 1
MANIFEST = "manifest.json"
SECRET = "secret-key"
TABLES = "database/"
FILES = "files/"

# What zipfile and json raise on damaged bytes.
_DAMAGE = (BadZipFile, EOFError, LookupError, OSError, RuntimeError, TypeError, ValueError, zlib.error)


@dataclass(frozen=True)
class Manifest:
    format: int
    software_version: str
    created_at: str
    migrations: list[tuple[str, str]]
    sha256: dict[str, str]  # of every other member
    faults: list[str]  # the files that were already missing or damaged on the site

    @property
    def files(self) -> dict[str, str]:
        """The hash of each stored file, by its name in the store."""
        return {name.removeprefix(FILES): sha256 for name, sha256 in self.sha256.items() if name.startswith(FILES)}

    def to_json(self) -> str:
        return json.dumps(asdict(self), indent=1)


def table_member(table: str) -> str:
    return f"{TABLES}{table}.jsonl"


@contextmanager
def open_verified(path: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    """Every byte has been read and compared with the manifest before this yields."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from None
    with file:
        try:
            archive = ZipFile(file)
            manifest = _read_manifest(archive, path)
        except InputError:
            raise
        except _DAMAGE:
            raise InputError(f"{path} is damaged, or is not a Pulseproof backup.") from None
        for name in sorted({*archive.namelist(), *manifest.sha256} - {MANIFEST}):
            if problem := _problem(archive, name, manifest):
                raise InputError(f"{path} is damaged: {name!r} {problem}.")
        yield archive, manifest


def _read_manifest(archive: ZipFile, path: Path) -> Manifest:
    stated = json.loads(archive.read(MANIFEST))
    if stated["format"] > FORMAT:
        raise InputError(f"{path} is in format {stated['format']}, from a newer Pulseproof. Upgrade, then restore it.")
    migrations = [(app, name) for app, name in stated["migrations"]]
    return Manifest(**stated | {"migrations": migrations, "sha256": dict(stated["sha256"])})


def _problem(archive: ZipFile, name: str, manifest: Manifest) -> str:
    if name not in manifest.sha256:
        return "is not in its manifest"
    if "\\" in name or {"", ".", ".."} & set(name.split("/")):
        return "points outside the site"
    try:
        with archive.open(name) as member:
            return "" if copy_and_hash(member) == manifest.sha256[name] else "does not match its hash"
    except _DAMAGE:
        return "is missing or cannot be read"
