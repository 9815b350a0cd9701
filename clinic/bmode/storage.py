"""Between the file store and the video reader. Only Django's storage API is used, so the store need not be a disk."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from django.core.files import File

from clinic.bmode.models import Clip
from clinic.recordings.storage import Copy, copy_to
from estimation.errors import InputError
from estimation.formats.video import Video, open_video
from estimation.ultrasound.bmode.track import Frame

JPEG_QUALITY = 85


@contextmanager
def scratch_copy(source: File) -> Iterator[Copy]:
    """Under a name of ours, because the reader's messages quote it and the uploader's may hold the patient's."""
    with TemporaryDirectory() as folder:
        yield copy_to(Path(folder), "Video", source)


@contextmanager
def stored_video(clip: Clip) -> Iterator[Video]:
    with clip.content.open("rb") as content, scratch_copy(content) as copy:
        if copy.sha256 != clip.sha256:
            raise InputError("The stored copy of the clip differs from the upload. Restore it from a backup.")
        yield open_video(copy.path)


def jpeg(image: Frame, quality: int = JPEG_QUALITY) -> bytes:
    """Pixels alone: nothing else of the upload is carried over."""
    import cv2

    return cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, quality])[1].tobytes()
