"""The distance between the near and far walls of an artery seen along its length.

Every frame is matched to the first, so error does not build up over a long clip.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain
from statistics import median

import cv2
import numpy as np

from estimation.errors import NoResult
from estimation.ultrasound.bmode.track import Box, Frame, Track
from estimation.ultrasound.bmode.wall_strip import ROWS_PER_PX, Floats, Walls, find_walls

_LEAST_MATCH = 0.75
_LEAST_CONTRAST_KEPT = 0.35
_MOST_CHANGE = 0.35  # of the first diameter
_SEGMENT_PLAY_ROWS = 2 * ROWS_PER_PX
_SLIDE_PX = 6
_LEAST_TEXTURE_MATCH = 0.4
_RIVAL = "The box holds more than one dark band. Check on the overlay that the artery was followed, and not a vein."


class _Lost(Exception):
    """The message is the reason."""


def track_walls(frames: Iterable[Frame], box: Box) -> Track:
    """Follow both walls from the first frame, in which `box` is drawn. Outlines are the near wall, then the far."""
    stream = iter(frames)
    first = next(stream, None)
    if first is None:
        raise NoResult("The video holds no frames.")
    walls = find_walls(first, box)
    follower = _Follower(first, walls)
    diameters, outlines, qualities = [], [], []
    lost_at_frame, lost_reason = None, ""
    for index, frame in enumerate(chain([first], stream)):
        try:
            diameter_px, outline, quality = follower.follow(frame)
        except _Lost as lost:
            if not index:
                raise NoResult(f"The walls in the box cannot be followed. {lost}") from lost
            lost_at_frame, lost_reason = index, str(lost)
            break
        diameters.append(diameter_px)
        outlines.append(outline.astype(np.float32))
        qualities.append(quality)
    return Track(
        view="longitudinal",
        diameter_px=np.array(diameters),
        area_px=np.pi / 4 * np.square(diameters),
        outlines=np.array(outlines),
        quality=np.array(qualities),
        lost_at_frame=lost_at_frame,
        lost_reason=lost_reason,
        warnings=(_RIVAL,) if walls.has_rival else (),
    )


class _Follower:
    """Keeps a strip centred on the lumen and level with it, and matches each segment of each wall across it."""

    def __init__(self, first: Frame, walls: Walls) -> None:
        self._first_across = walls.across_px
        self._first_diameter_px = float(np.diff(walls.across_px, axis=0).mean())
        self._widening_px = 0.0
        half_px = int(np.clip(0.25 * self._first_diameter_px, 4, 10))
        search_px = int(np.clip(0.3 * self._first_diameter_px, 4, 14))
        self._half, self._search = half_px * ROWS_PER_PX, search_px * ROWS_PER_PX
        reach_px = np.abs(walls.across_px).max() + _MOST_CHANGE * self._first_diameter_px / 2 + half_px + search_px
        self._strip = replace(walls.strip, reach_px=math.ceil(reach_px) + 1)
        image = first.astype(np.float32)
        profiles = self._strip.profiles(image)
        self._templates = self._windows(profiles, self._first_across, self._half)
        self._first_contrast = self._contrast(profiles, self._first_across)
        self._first_texture = self._texture(image, 0)

    def follow(self, frame: Frame) -> tuple[float, Floats, float]:
        """The diameter, the two walls in the image, and the match of the worse one."""
        image = frame.astype(np.float32)
        profiles, along = self._strip.profiles(image), self._strip.along_px
        expected = self._first_across + np.array([[-0.5], [0.5]]) * self._widening_px
        windows = self._windows(profiles, expected, self._half + self._search)
        rounding = (self._strip.row(expected) - self._strip.row(self._first_across)) / ROWS_PER_PX
        lines, matches = [], []
        for window, templates, offsets in zip(windows, self._templates, rounding, strict=True):
            shifts, match = self._match(window, templates)
            lines.append(_robust_line(along, shifts + offsets, match * templates.std(axis=1)))
            matches.append(float(median(match)))
        (near_slope, near_px), (far_slope, far_px) = lines
        across = self._first_across + np.array([middle + slope * along for slope, middle in lines])
        outline = self._strip.to_image(along, across)
        self._widening_px = far_px - near_px
        outside = self._strip.to_image(along, across + np.array([[-1], [1]]) * self._half / ROWS_PER_PX)
        if (outside < 0).any() or (outside > np.array(frame.shape[::-1]) - 1).any():
            raise _Lost("A wall reached the edge of the image.")
        if abs(self._widening_px) > _MOST_CHANGE * self._first_diameter_px:
            raise _Lost("The walls moved further apart or together than an artery's do.")
        if (self._contrast(profiles, across) < _LEAST_CONTRAST_KEPT * self._first_contrast).any():
            raise _Lost("A wall no longer stands out from the lumen: the probe may have slipped or lifted.")
        self._strip = self._strip.moved(0.0, (near_px + far_px) / 2, math.atan((near_slope + far_slope) / 2))
        self._strip = self._strip.moved(self._slide_px(image), 0.0)
        return self._first_diameter_px + self._widening_px, outline, min(*matches, 1.0)

    def _windows(self, profiles: Floats, across: Floats, half: int) -> Floats:
        """Walls × segments × the rows around each."""
        rows = self._strip.row(across)[..., None] + np.arange(-half, half + 1)
        return profiles[np.arange(len(profiles))[:, None], rows.clip(0, profiles.shape[1] - 1)]

    def _contrast(self, profiles: Floats, across: Floats) -> Floats:
        lumen = self._windows(profiles, across.mean(axis=0), self._half).mean()
        return self._windows(profiles, across, self._half).max(axis=2).mean(axis=1) - lumen

    def _match(self, windows: Floats, templates: Floats) -> tuple[Floats, Floats]:
        """Each segment's shift in pixels and its correlation, near the shift that suits the whole wall."""
        scores = _correlations(windows, templates)
        common = int(scores.mean(axis=0).argmax())
        start, stop = max(common - _SEGMENT_PLAY_ROWS, 1), min(common + _SEGMENT_PLAY_ROWS + 1, 2 * self._search)
        best = start + scores[:, start:stop].argmax(axis=1)
        before, peak, after = (scores[np.arange(len(best)), best + step] for step in (-1, 0, 1))
        if median(peak) < _LEAST_MATCH or common in (0, 2 * self._search):
            raise _Lost("A wall no longer looks as it did in the first frame, or moved too fast to follow.")
        return (best + _peak_offset(before, peak, after) - self._search) / ROWS_PER_PX, peak.clip(0)

    def _texture(self, image: Floats, margin_px: int) -> Floats:
        """What varies along the artery: the walls themselves say nothing of a slide that way."""
        pixels = self._strip.sample(image, 1, margin_px)
        return pixels - pixels.mean(axis=1, keepdims=True)

    def _slide_px(self, image: Floats) -> float:
        scores = cv2.matchTemplate(self._texture(image, _SLIDE_PX), self._first_texture, cv2.TM_CCOEFF_NORMED).ravel()
        best = 1 + int(scores[1:-1].argmax())
        if scores[best] < _LEAST_TEXTURE_MATCH:
            return 0.0
        return float(best + _peak_offset(*scores[best - 1 : best + 2]) - _SLIDE_PX)


def _peak_offset(before: Floats, peak: Floats, after: Floats) -> Floats:
    """Where a parabola through three neighbouring scores peaks."""
    return np.clip((after - before) / (2 * np.maximum(2 * peak - before - after, 1e-9)), -0.5, 0.5)


def _correlations(windows: Floats, templates: Floats) -> Floats:
    """Segments × shifts. Being normalised, they do not change with the scanner's gain."""
    rows = templates.shape[1]
    centred = templates - templates.mean(axis=1, keepdims=True)
    shifted = np.lib.stride_tricks.sliding_window_view(windows - windows.mean(axis=1, keepdims=True), rows, axis=1)
    squares = np.einsum("ijk,ijk->ij", shifted, shifted) - np.square(np.einsum("ijk->ij", shifted)) / rows
    # Less than a grey level of variation is a blank stretch of lumen, which matches nothing.
    sizes = np.sqrt(np.maximum(squares, rows) * np.maximum(np.square(centred).sum(axis=1, keepdims=True), rows))
    return np.einsum("ijk,ik->ij", shifted, centred) / sizes


def _robust_line(along: Floats, shifts: Floats, weights: Floats) -> tuple[float, float]:
    """Slope and middle of a wall's movement. Dim segments, and those that disagree with the rest, count for little."""
    weights = weights + 1e-6
    slope, middle = _line(along, shifts, weights)
    errors = shifts - middle - slope * along
    spread = max(3 * median(np.abs(errors)), 0.2)
    return _line(along, shifts, weights / (1 + np.square(errors / spread)))


def _line(along: Floats, shifts: Floats, weights: Floats) -> tuple[float, float]:
    """As np.polyfit of degree 1, whose overhead would be a sixth of the tracking time."""
    shares = np.square(weights) / (weights @ weights)
    centre = shares @ along
    slope = shares @ ((along - centre) * shifts) / (shares @ np.square(along - centre))
    return float(slope), float(shares @ shifts - slope * centre)
