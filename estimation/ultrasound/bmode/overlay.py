"""Writing frames to a video file, with or without the tracked wall drawn on them."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path

import cv2
import numpy as np

from estimation.errors import InputError
from estimation.ultrasound.bmode.track import Frame, Track

CODECS = {".mp4": "mp4v", ".mov": "mp4v", ".avi": "MJPG"}
WALL_BGR, LOST_BGR = (80, 220, 255), (90, 90, 255)
SUBPIXEL_BITS = 4


def check_video_name(path: Path) -> None:
    if path.suffix.lower() not in CODECS:
        raise InputError(f"{path}: a video's name must end in one of {', '.join(CODECS)}.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: cannot be written: there is no such folder.")


def write_video(path: Path, frames: Iterable[Frame], rate_hz: float) -> None:
    """Frames are grey or BGR. The codec, which is lossy, follows from the name's ending."""
    check_video_name(path)
    codec, writer = cv2.VideoWriter.fourcc(*CODECS[path.suffix.lower()]), cv2.VideoWriter()
    with ExitStack() as stack:
        stack.callback(writer.release)
        for frame in frames:
            if not (writer.isOpened() or writer.open(str(path), cv2.CAP_FFMPEG, codec, rate_hz, frame.shape[1::-1])):
                raise InputError(f"{path}: cannot be written.")
            writer.write(frame if frame.ndim == 3 else cv2.cvtColor(frame, cv2.COLOR_GRAY2BGR))


def draw_track(frames: Iterable[Frame], track: Track) -> Iterator[Frame]:
    for index, frame in enumerate(frames):
        image = np.repeat(frame[..., None], 3, axis=2)
        if index < len(track.outlines):
            curves = list(np.round(track.outlines[index] * 2**SUBPIXEL_BITS).astype(np.int32))
            cv2.polylines(image, curves, track.view == "transverse", WALL_BGR, 1, cv2.LINE_AA, SUBPIXEL_BITS)
        else:
            words = f"Tracking lost at frame {track.lost_at_frame}"
            cv2.putText(image, words, (8, 20), cv2.FONT_HERSHEY_SIMPLEX, 0.5, LOST_BGR, 1, cv2.LINE_AA)
        yield image
