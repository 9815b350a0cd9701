"""MP4, MOV and AVI, decoded by the FFmpeg inside OpenCV."""

import mmap
import os
import re
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import cast

import cv2
import numpy as np
from numpy.typing import NDArray

from estimation import limits
from estimation.errors import InputError
from estimation.formats.video_frames import UNEQUAL_SCALES, Grey, Video, require_size, steady_rate, to_grey

_UNDECODED = -1
_TRACK_KIND_OR_COUNT = re.compile(rb"hdlr\0{4}(?:\0{4}|mhlr)(.{4})|st(?:sz|z2)\0{4}.{4}(.{4})", re.DOTALL)
_DENSEST_SOUND = 16  # samples in a byte
_SQUARE_TOLERANCE = 0.01
_SLACK_S = 0.15  # by which a stated duration may outlast the last picture


def open_movie(path: Path, *, is_avi: bool) -> Video:
    if is_avi:
        _require_whole_avi(path)
    duration_s = np.inf if is_avi else _movie_duration_s(path)
    with _capture(path) as capture:
        width, height = int(capture.get(cv2.CAP_PROP_FRAME_WIDTH)), int(capture.get(cv2.CAP_PROP_FRAME_HEIGHT))
        require_size(path.name, width, height)
        across, down = capture.get(cv2.CAP_PROP_SAR_NUM), capture.get(cv2.CAP_PROP_SAR_DEN)
        stated_count, stated_hz = capture.get(cv2.CAP_PROP_FRAME_COUNT), capture.get(cv2.CAP_PROP_FPS)
        if is_avi:
            limits.FRAMES.require(stated_count, path.name)
        capture.set(cv2.CAP_PROP_FORMAT, _UNDECODED)
        stamps_ms = []
        while capture.grab():
            stamps_ms.append(capture.get(cv2.CAP_PROP_POS_MSEC))
            require_size(path.name, width, height, len(stamps_ms))
    times_s = np.sort(stamps_ms) / 1000
    if not times_s.size:
        raise InputError(f"{path.name}: the video holds no frames.")
    count = _shown_count(path, times_s, duration_s)
    if is_avi and stated_hz > 0:
        if count == stated_count:
            times_s = np.arange(count) / stated_hz  # an AVI times its frames by their order alone
        elif count < stated_count and times_s[-1] + _SLACK_S < (stated_count - 1) / stated_hz:
            raise _cut_short(path)
    # Recorders often hold the first picture while the sound starts.
    rate_hz, warnings = steady_rate(np.diff(times_s[1:] if count > 2 else times_s))
    stretched = across > 0 and down > 0 and abs(across / down - 1) > _SQUARE_TOLERANCE
    warnings.append(UNEQUAL_SCALES if stretched else "The file gives no scale.")
    return Video(width, height, count, rate_hz, None, tuple(warnings), partial(_frames, path, count))


def _shown_count(path: Path, times_s: NDArray[np.float64], duration_s: float) -> int:
    """A trimmed movie keeps frames on either side of the part that it shows, and only decoding tells how many."""
    if times_s[0] >= 0 and times_s[-1] < duration_s - 0.001:
        return times_s.size
    count = 0
    with _capture(path) as capture:
        while capture.grab():
            count += 1
    if count < max(int(((times_s >= 0) & (times_s < duration_s - _SLACK_S)).sum()), 1):
        raise _cut_short(path)
    return count


def _frames(path: Path, count: int) -> Generator[Grey]:
    with _capture(path) as capture:
        for index in range(count):
            decoded, frame = capture.read()
            if not decoded:
                raise InputError(f"{path.name}: the video is damaged: only {index} of its {count} frames can be read.")
            yield to_grey(np.asarray(frame, np.uint8))


@contextmanager
def _capture(path: Path) -> Iterator[cv2.VideoCapture]:
    cv2.utils.logging.setLogLevel(cv2.utils.logging.LOG_LEVEL_SILENT)
    # FFmpeg gets the open file, so it cannot take the name for a URL or a pattern of other files.
    with path.open("rb") as file:
        capture = cv2.VideoCapture(cast("cv2.IStreamReader", file), cv2.CAP_FFMPEG, [])
        try:
            if not capture.isOpened():
                raise InputError(f"{path.name}: it holds no video that can be decoded. Export it again as H.264 MP4.")
            yield capture
        finally:
            capture.release()


def _cut_short(path: Path) -> InputError:
    return InputError(f"{path.name}: the video is cut short or damaged. Copy or export it again.")


def _require_whole_avi(path: Path) -> None:
    with path.open("rb") as file:
        while (header := file.read(8))[:4] == b"RIFF":
            if file.seek(int.from_bytes(header[4:], "little"), os.SEEK_CUR) > path.stat().st_size:
                raise _cut_short(path)


def _require_credible_index(path: Path, start: int, stop: int) -> None:
    """FFmpeg makes room for as many samples as each track announces."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        found, size = _TRACK_KIND_OR_COUNT.findall(data, start, stop), len(data)
    kind = b""
    for named, count in found:
        kind = named or kind
        if kind == b"vide":
            limits.FRAMES.require(int.from_bytes(count), path.name)
        elif int.from_bytes(count) > _DENSEST_SOUND * size:
            raise _cut_short(path)


def _movie_duration_s(path: Path) -> float:
    """Walk the boxes of an MP4 or MOV, which must be whole and include its index. Infinite if not stated."""
    size, position, index, fragmented = path.stat().st_size, 0, None, False
    with path.open("rb") as file:
        while position + 8 <= size:
            file.seek(position)
            header = file.read(48)
            length = int.from_bytes(header[:4]) or size - position
            if length == 1:
                length = int.from_bytes(header[8:16])
            if length < 8 or position + length > size:
                # Some recorders append bytes of their own to a whole movie.
                if index is not None and header[4:8] not in (b"mdat", b"moof"):
                    break
                raise _cut_short(path)
            if header[4:8] == b"moov":
                index = header
                _require_credible_index(path, position, position + length)
            fragmented |= header[4:8] == b"moof"
            position += length
    if index is None:
        raise _cut_short(path)
    ticks_per_s, ticks = int.from_bytes(index[28:32]), int.from_bytes(index[32:36])
    stated = index[12:17] == b"mvhd\0" and ticks and ticks_per_s and not fragmented
    return ticks / ticks_per_s if stated else np.inf
