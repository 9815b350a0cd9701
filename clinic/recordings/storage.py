"""Between the file store and the readers. Only Django's storage API is used, so the store need not be a disk."""

import hashlib
import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.core.files import File

from clinic.recordings.models import DopplerFile, Recording, RecordingFile
from estimation import formats
from estimation.errors import InputError, NoResult

LONGEST_NAME_BYTES = 200


@dataclass(frozen=True)
class Copy:
    """A file in a scratch folder under its uploader's name, by which a WFDB header finds its samples."""

    path: Path
    sha256: str
    size: int


def copy_to(folder: Path, name: str, source: File) -> Copy:
    name = name.replace("\\", "/").rpartition("/")[2]
    if not name.strip(". ") or not name.isprintable() or len(name.encode()) > LONGEST_NAME_BYTES:
        raise InputError(f"The file name {name[:60]!r} cannot be used. Give the file a short, plain name.")
    path, digest = folder / name, hashlib.sha256()
    if path.exists():
        raise InputError(f"Two of the files are named {name}. Choose each file once.")
    with path.open("wb") as target:
        for chunk in source.chunks():
            digest.update(chunk)
            target.write(chunk)
    return Copy(path, digest.hexdigest(), path.stat().st_size)


def read_copies(
    copies: Iterable[Copy], rate_hz: float | None, channels: Sequence[str] | None = None
) -> formats.Recording:
    paths = [copy.path for copy in copies]
    try:
        return formats.read_upload(paths, rate_hz=rate_hz, channels=channels)
    except InputError as error:
        error.args = (str(error).replace(f"{paths[0].parent}{os.sep}", ""),)
        raise


def channel_inputs(recording: Recording, roles: Mapping[str, str]) -> dict[str, Any]:
    """All that decides the samples of those channels, as an analysis keeps it."""
    adjustments = {role: recording.adjustments[name] for role, name in roles.items() if name in recording.adjustments}
    inputs = {"recording": recording.pk, "channels": dict(roles), "adjustments": adjustments}
    exclusions = list(recording.exclusions.all())
    spans_s = {
        role: spans
        for role, name in roles.items()
        if (spans := [each.span_in_file_s(name) for each in exclusions if each.covers(name)])
    }
    return inputs | ({"exclusions": spans_s} if spans_s else {})


def load_channels(inputs: Mapping[str, Any]) -> dict[str, formats.Channel]:
    """The adjusted channel for each role in `channel_inputs`, with exclusions as gaps. Every analysis reads here."""
    if not inputs["channels"]:
        return {}
    signals = load_signals(Recording.objects.get(pk=inputs["recording"]), list(inputs["channels"].values()))
    channels = {role: signals.channel(name) for role, name in inputs["channels"].items()}
    channels |= {role: _without(channels[role], spans_s) for role, spans_s in inputs.get("exclusions", {}).items()}
    return channels | {role: channels[role].adjusted(**stated) for role, stated in inputs["adjustments"].items()}


def _without(channel: formats.Channel, spans_s: Iterable[Sequence[float]]) -> formats.Channel:
    samples = channel.samples.copy()
    for span_s in spans_s:
        first, stop = (max(round(time_s * channel.rate_hz), 0) for time_s in span_s)
        samples[first:stop] = math.nan
    return replace(channel, samples=samples)


def load_signals(recording: Recording, channels: Sequence[str] | None = None) -> formats.Recording:
    with checked_copies(recording.files.all()) as copies:
        return read_copies(copies, recording.rate_hz, channels)


@contextmanager
def checked_copies(files: Iterable[RecordingFile | DopplerFile]) -> Iterator[list[Copy]]:
    """Stored files on disk, each proved to be what was uploaded. Errors do not name the scratch folder."""
    with TemporaryDirectory() as folder:
        copies = []
        for file in files:
            with file.content.open("rb") as content:
                copies.append(copy_to(Path(folder), file.name, content))
            if copies[-1].sha256 != file.sha256:
                raise InputError(f"The stored copy of {file.name} differs from the upload. Restore it from a backup.")
        try:
            yield copies
        except (InputError, NoResult) as error:
            error.args = (str(error).replace(f"{folder}{os.sep}", ""),)
            raise
