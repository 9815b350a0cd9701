"""Which stored files the database refers to. Models come from a registry, so that an older schema can be read too."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, Any

from django.apps.registry import Apps
from django.core.files.storage import default_storage
from django.db.models import FileField, Value

CHUNK_BYTES = 1 << 20

HASH_FIELDS = {
    "bmode.Clip.content": "sha256",
    "imports.Upload.file": "sha256",
    "recordings.DopplerFile.content": "sha256",
    "recordings.RecordingFile.content": "sha256",
    "reports.Report.draft_bundle": "draft_bundle_sha256",
    "reports.Report.draft_pdf": "draft_sha256",
    "reports.Report.signed_bundle": "signed_bundle_sha256",
    "reports.Report.signed_pdf": "signed_sha256",
}


@dataclass(frozen=True)
class StoredFile:
    name: str
    owner: str  # a record's kind and id, which say nothing of a patient
    sha256: str = ""  # empty for what a worker derived, and for a batch that waits to be filed

    def fault(self, found_sha256: str | None) -> str:
        """What is wrong with the copy that has this hash, if anything. None stands for no copy."""
        if found_sha256 is None:
            return f"The file {self.name} of {self.owner} is missing."
        if self.sha256 and found_sha256 != self.sha256:
            return f"The file {self.name} of {self.owner} does not match its hash."
        return ""


def stored_files(apps: Apps) -> list[StoredFile]:
    return [*_file_fields(apps), *_overlays(apps), *_waiting_batches(apps), *_tiles(apps)]


def tile_folders(apps: Apps) -> dict[str, int]:
    return dict(_rows(apps, "recordings.TileSet").exclude(folder="").values_list("folder", "pk"))


def copy_and_hash(source: IO[bytes], target: IO[bytes] | None = None) -> str:
    digest = hashlib.sha256()
    while chunk := source.read(CHUNK_BYTES):
        digest.update(chunk)
        if target is not None:
            target.write(chunk)
    return digest.hexdigest()


def stored_sha256(name: str) -> str | None:
    try:
        with default_storage.open(name, "rb") as content:
            return copy_and_hash(content)
    except FileNotFoundError:
        return None


def _rows(apps: Apps, label: str) -> Any:
    return apps.get_model(label)._base_manager.order_by("pk")


def _file_fields(apps: Apps) -> Iterator[StoredFile]:
    for model in apps.get_models():
        for field in model._meta.local_fields:
            if isinstance(field, FileField):
                hash_field = HASH_FIELDS.get(f"{model._meta.label}.{field.name}", Value(""))
                for pk, name, sha256 in _rows(apps, model._meta.label).values_list("pk", field.name, hash_field):
                    if name:
                        yield StoredFile(name, f"{model._meta.verbose_name} {pk}", sha256)


def _overlays(apps: Apps) -> Iterator[StoredFile]:
    for pk, summary in _rows(apps, "recordings.Analysis").filter(kind="tracking").values_list("pk", "summary"):
        if overlay := summary.get("overlay"):
            yield from (StoredFile(name, f"analysis {pk}") for name in overlay["images"] + overlay["outlines"])


def _waiting_batches(apps: Apps) -> Iterator[StoredFile]:
    filed = set(_rows(apps, "batches.Filing").exclude(recording=None).values_list("batch", "position"))
    for pk, groups in _rows(apps, "batches.Batch").values_list("pk", "groups"):
        for position, group in enumerate(groups):
            if (pk, position) not in filed:
                yield from (StoredFile(name, f"batch {pk}") for _, name in group)


def _tiles(apps: Apps) -> Iterator[StoredFile]:
    for folder, pk in tile_folders(apps).items():
        try:
            names = sorted(default_storage.listdir(folder)[1])
        except FileNotFoundError:
            names = []
        # An empty folder is reported as one missing file.
        yield from (StoredFile(f"{folder}/{name}", f"tile set {pk}") for name in names or ["*"])
