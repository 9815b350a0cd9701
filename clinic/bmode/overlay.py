"""The tracked frames as sheets of cropped JPEG tiles, which any browser can play, each with its outlines."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

import numpy as np
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from clinic.bmode.storage import jpeg
from estimation.formats.video import Video
from estimation.ultrasound.bmode.track import Frame, Track

COLUMNS = 6
FRAMES_A_SHEET = 6 * COLUMNS
LONGEST_TILE_PX = 400
FRAMES_AFTER_LOSS = 30  # so that the user sees what went wrong


@dataclass(frozen=True)
class Overlay:
    frames: int
    tile_width: int
    tile_height: int
    images: list[str]  # the stored name of each sheet
    outlines: list[str]


def save_overlay(video: Video, track: Track, folder: str) -> Overlay:
    """The video is streamed anew, because only the finished track says how far the artery wanders."""
    import cv2

    corner, extent = _window(track, video)
    size = np.maximum(np.round(extent * min(1, LONGEST_TILE_PX / extent.max())), 1).astype(int)
    (left, top), (right, bottom), (width, height) = corner, corner + extent, size.tolist()
    frames = islice(video.frames(), len(track.outlines) + FRAMES_AFTER_LOSS)
    tiles = (
        cv2.resize(frame[top:bottom, left:right], (width, height), interpolation=cv2.INTER_AREA) for frame in frames
    )
    images: list[str] = []
    outlines: list[str] = []
    count = 0
    while batch := list(islice(tiles, FRAMES_A_SHEET)):
        number = len(images)
        # A canvas puts a pixel's centre at a half.
        points = (track.outlines[count : count + len(batch)] + 0.5 - corner) * size / extent
        curves = json.dumps(points.round(2).tolist(), separators=(",", ":")).encode()
        images.append(default_storage.save(f"{folder}/{number}.jpg", ContentFile(jpeg(_sheet(batch, width, height)))))
        outlines.append(default_storage.save(f"{folder}/{number}.json", ContentFile(curves)))
        count += len(batch)
    return Overlay(count, width, height, images, outlines)


def _window(track: Track, video: Video) -> tuple[np.ndarray, np.ndarray]:
    """The corner and size of a crop that holds every outline, with some tissue around."""
    points = track.outlines.reshape(-1, 2)
    margin = max(24.0, 0.6 * float(np.median(track.diameter_px)))
    low = np.maximum(np.floor(points.min(axis=0) - margin), 0).astype(int)
    high = np.minimum(np.ceil(points.max(axis=0) + margin), (video.width, video.height)).astype(int)
    return low, high - low


def _sheet(tiles: Iterable[np.ndarray], width: int, height: int) -> Frame:
    sheet = np.zeros((FRAMES_A_SHEET // COLUMNS * height, COLUMNS * width), np.uint8)
    for index, tile in enumerate(tiles):
        row, column = divmod(index, COLUMNS)
        sheet[row * height : (row + 1) * height, column * width : (column + 1) * width] = tile
    return sheet
