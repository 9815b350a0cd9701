"""The job that writes tiles. Only Django's storage API is used, so the store need not be a disk."""

import hashlib
import json
import uuid
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction

from clinic.jobs.models import PENDING
from clinic.jobs.queue import enqueue
from clinic.jobs.runner import Store
from clinic.recordings.models import Analysis, Recording, TileSet
from clinic.recordings.storage import load_signals
from clinic.recordings.viewer.beats import beat_tiles
from clinic.recordings.viewer.samples import sample_tiles
from estimation.beats.table import Beats


def samples_of(recording: Recording) -> TileSet:
    """The tiles of the channels as they are now adjusted. The first to ask for them queues their job."""
    inputs = {"adjustments": recording.adjustments, "delays_s": recording.delays_s}
    return _wanted(recording, TileSet.Content.SAMPLES, inputs)


def beats_of(recording: Recording, detection: Analysis) -> TileSet:
    return _wanted(recording, TileSet.Content.BEATS, {"beats": detection.pk})


def _wanted(recording: Recording, content: str, inputs: Mapping[str, Any]) -> TileSet:
    fingerprint = hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()
    tiles, is_new = recording.tile_sets.get_or_create(
        content=content, fingerprint=fingerprint, defaults={"inputs": inputs}
    )
    if is_new:
        enqueue(tiles)
    return tiles


def read_tile(tiles: TileSet, prefix: str, name: str) -> bytes:
    with default_storage.open(f"{tiles.folder}/{prefix}{name}", "rb") as file:
        content: bytes = file.read()
    return content


def run(tiles: TileSet) -> Store:
    folder = f"{tiles.recording.folder}/tiles/{uuid.uuid4()}"
    write = _write_samples if tiles.content == TileSet.Content.SAMPLES else _write_beats
    try:
        layout = write(tiles, folder)
    except Exception:
        _empty(folder)
        raise

    def store() -> None:
        TileSet.objects.filter(pk=tiles.pk).update(folder=folder, layout=layout)
        older = tiles.recording.tile_sets.filter(content=tiles.content, pk__lt=tiles.pk).exclude(state__in=PENDING)
        for each in older.exclude(folder=""):
            transaction.on_commit(partial(_empty, each.folder))
        older.delete()

    return store


def _write_samples(tiles: TileSet, folder: str) -> dict[str, Any]:
    channels = []
    for number, raw in enumerate(load_signals(tiles.recording).channels):
        stated = tiles.inputs["adjustments"].get(raw.name, {}) | {"delay_s": tiles.inputs["delays_s"].get(raw.name)}
        channel = raw.adjusted(**stated)
        _save(f"{folder}/{number}-", sample_tiles(channel.samples))
        channels.append(
            {"name": channel.name, "unit": channel.unit, "rate_hz": channel.rate_hz, "count": len(channel.samples)}
        )
    return {"channels": channels}


def _write_beats(tiles: TileSet, folder: str) -> dict[str, Any]:
    with Analysis.objects.get(pk=tiles.inputs["beats"]).result_file.open("rb") as file:
        beats = Beats.from_bytes(file.read())
    _save(f"{folder}/", beat_tiles(beats, tiles.recording.duration_s))
    return {}


def _save(prefix: str, tiles: Iterable[tuple[str, bytes]]) -> None:
    for name, content in tiles:
        default_storage.save(prefix + name, ContentFile(content))


def _empty(folder: str) -> None:
    with suppress(OSError):  # what is left behind only takes up room
        for name in default_storage.listdir(folder)[1]:
            default_storage.delete(f"{folder}/{name}")
