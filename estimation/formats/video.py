"""Open a video of any supported kind, told by its first bytes and never by its name."""

import os
from pathlib import Path

from estimation.errors import InputError
from estimation.formats.video_frames import Video

__all__ = ["Video", "open_video"]

_FIRST_BOXES = (b"ftyp", b"moov", b"mdat", b"wide", b"free", b"skip")

# Quiet. OpenCV reads this once, when anything in the process first reads or writes a movie.
os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")


def open_video(path: Path | str) -> Video:
    """MP4, MOV, AVI, DICOM or a zip of frames. Damage is an InputError, here or when `frames()` reaches it."""
    path = Path(path)
    try:
        with path.open("rb") as file:
            start = file.read(132)
    except OSError as error:
        raise InputError(f"{path.name}: the file cannot be read ({error.strerror}).") from error
    if not start:
        raise InputError(f"{path.name}: the file is empty.")
    # DICOM comes first, as its preamble may hold another format's header.
    if start[128:] == b"DICM":
        from estimation.formats.video_dicom import open_dicom

        return open_dicom(path)
    if start[:4] in (b"PK\x03\x04", b"PK\x05\x06"):
        from estimation.formats.video_zip import open_zip

        return open_zip(path)
    is_avi = start[:4] == b"RIFF" and start[8:12] == b"AVI "
    if is_avi or start[4:8] in _FIRST_BOXES:
        from estimation.formats.video_movie import open_movie

        return open_movie(path, is_avi=is_avi)
    raise InputError(f"{path.name}: this is not an MP4, AVI, MOV or DICOM video, nor a zip of frames.")
