"""A strip of image turned so that the artery lies level in it, and the finding of its two walls."""

import math
from dataclasses import dataclass, replace
from typing import Self

import cv2
import numpy as np
from numpy.typing import NDArray

from estimation.errors import InputError, NoResult
from estimation.ultrasound.bmode.track import Box, Frame

Floats = NDArray[np.floating]

ROWS_PER_PX = 4
LEAST_LUMEN_PX = 8
_LEAST_BOX_PX = 16
_SEGMENT_PX = 14
_SEGMENTS = (4, 12)
_STEEPEST_DEGREES = 45
_WALL_DEPTH_PX = 8
_LEAST_CONTRAST = 15  # grey levels
_BRIGHTEST_LUMEN = 0.55  # of the dimmer wall
_LEAST_SHARE_OF_SEGMENTS = 0.7
_RIVAL_SCORE = 0.6
_NO_ARTERY = (
    "There is no artery in the box: no dark lumen runs through it between two bright walls. Draw the box across both "
    "walls, with a little tissue above and below."
)


@dataclass(frozen=True)
class Strip:
    """Positions in it are pixels from its centre: along the artery, and across it (downwards)."""

    x: float
    y: float
    tilt_rad: float
    segments: int
    segment_px: int
    reach_px: int

    @property
    def along_px(self) -> Floats:
        """The middle of each segment."""
        return (np.arange(self.segments) - (self.segments - 1) / 2) * self.segment_px

    def to_image(self, along: Floats | float, across: Floats | float) -> Floats:
        cos, sin = math.cos(self.tilt_rad), math.sin(self.tilt_rad)
        return np.stack([self.x + along * cos - across * sin, self.y + along * sin + across * cos], axis=-1)

    def moved(self, along: float, across: float, turn_rad: float = 0.0) -> Self:
        x, y = self.to_image(along, across)
        return replace(self, x=x, y=y, tilt_rad=self.tilt_rad + turn_rad)

    def row(self, across: Floats | float) -> NDArray[np.intp]:
        return np.rint((np.asarray(across) + self.reach_px) * ROWS_PER_PX).astype(np.intp)

    def sample(self, image: Floats, rows_per_px: int, margin_px: int = 0) -> Floats:
        cos, sin = math.cos(self.tilt_rad), math.sin(self.tilt_rad)
        columns = self.segments * self.segment_px + 2 * margin_px
        x, y = self.to_image(-(columns - 1) / 2, -self.reach_px)
        matrix = np.array([[cos, -sin / rows_per_px, x], [sin, cos / rows_per_px, y]])
        size = (columns, 2 * self.reach_px * rows_per_px + 1)
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        return np.asarray(cv2.warpAffine(image, matrix, size, flags=flags, borderMode=cv2.BORDER_REPLICATE), np.float32)

    def profiles(self, image: Floats) -> Floats:
        """Brightness across the artery: segments × rows. Averaging along the wall takes out the speckle."""
        pixels = self.sample(image, ROWS_PER_PX)
        means = np.ascontiguousarray(pixels.reshape(len(pixels), self.segments, -1).mean(axis=2).T)
        return np.asarray(cv2.GaussianBlur(means, (8 * ROWS_PER_PX + 1, 1), ROWS_PER_PX), np.float32)


@dataclass(frozen=True, eq=False)
class Walls:
    strip: Strip  # centred on the lumen
    across_px: Floats  # (near, far) × segments
    has_rival: bool


def find_walls(frame: Frame, box: Box) -> Walls:
    image = frame.astype(np.float32)
    strip = _level_strip(image, box)
    profiles = strip.profiles(image)
    near, far, has_rival = _lumen(profiles.mean(axis=0))
    edges = np.array([_edges(profile, near, far) for profile in profiles]).T / ROWS_PER_PX - strip.reach_px
    seen = np.isfinite(edges[0])
    if seen.mean() < _LEAST_SHARE_OF_SEGMENTS:
        raise NoResult(_NO_ARTERY)
    walls = np.array([_smooth_wall(strip.along_px, edge, seen) for edge in edges])
    if (walls[1] - walls[0]).min() < LEAST_LUMEN_PX:
        raise NoResult(_NO_ARTERY)
    middle = walls.mean(axis=0)
    slope = np.polyfit(strip.along_px, middle, 1)[0]
    across = (walls - middle.mean() - slope * strip.along_px) * math.cos(math.atan(slope))
    return Walls(strip.moved(0.0, middle.mean(), math.atan(slope)), across, has_rival)


def _level_strip(image: Floats, box: Box) -> Strip:
    """The tilt at which the edges in the box are sharpest."""
    if not np.isfinite([box.left, box.top, box.right, box.bottom]).all():
        raise InputError("The box's corners must be numbers.")
    height, width = image.shape
    left, right = np.clip(sorted((box.left, box.right)), 0, width - 1)
    top, bottom = np.clip(sorted((box.top, box.bottom)), 0, height - 1)
    if min(right - left, bottom - top) < _LEAST_BOX_PX:
        raise InputError(f"The box must cover at least {_LEAST_BOX_PX} pixels of the image each way.")
    segments = int(np.clip((right - left) // _SEGMENT_PX, *_SEGMENTS))
    size = segments, int((right - left) / segments), int((bottom - top) / 2)
    tilts = np.radians(np.arange(-_STEEPEST_DEGREES, _STEEPEST_DEGREES + 1))
    strips = [Strip((left + right) / 2, (top + bottom) / 2, tilt, *size) for tilt in tilts]
    smooth = np.asarray(cv2.GaussianBlur(image, (0, 0), 1.5), np.float32)
    return max(strips, key=lambda strip: np.square(np.diff(strip.sample(smooth, 1).mean(axis=1))).sum())


def _lumen(profile: Floats) -> tuple[int, int, bool]:
    """The rows between which lies the widest, darkest band with bright sides, and whether another is nearly as good."""
    slope = np.gradient(profile)
    steep = np.abs(slope)
    turns = 1 + np.flatnonzero((steep[1:-1] >= steep[:-2]) & (steep[1:-1] > steep[2:]))
    turns = turns[steep[turns] > 0.15 * steep.max()]
    bands = [
        (_contrast(profile, near, far) * math.sqrt(far - near), int(near), int(far))
        for near in turns[slope[turns] < 0]
        for far in turns[slope[turns] > 0]
        if far - near >= LEAST_LUMEN_PX * ROWS_PER_PX
    ]
    score, near, far = max(bands, default=(0.0, 0, 0))
    if not score:
        raise NoResult(_NO_ARTERY)
    return near, far, any(other > _RIVAL_SCORE * score and (end <= near or start >= far) for other, start, end in bands)


def _contrast(profile: Floats, near: int, far: int) -> float:
    """How much the dimmer wall outshines the brightest of the lumen; 0 if too little for an artery."""
    depth, inset = _WALL_DEPTH_PX * ROWS_PER_PX, max(3 * ROWS_PER_PX, (far - near) // 7)
    wall = min(profile[max(near - depth, 0) : near].max(), profile[far : far + depth].max())
    lumen = profile[near + inset : far - inset].max()
    return float(wall - lumen) if wall - lumen >= _LEAST_CONTRAST and lumen <= _BRIGHTEST_LUMEN * wall else 0.0


def _edges(profile: Floats, near: int, far: int) -> tuple[float, float]:
    """Going out from the lumen, where brightness first climbs half way to each wall's peak. NaN without both walls."""
    middle, quarter = (near + far) // 2, (far - near) // 4
    floor = np.median(profile[middle - quarter : middle + quarter])
    start = min(quarter, _WALL_DEPTH_PX * ROWS_PER_PX)
    distances = []
    for outwards in (profile[near + start :: -1], profile[far - start :]):
        peak = outwards[: start + _WALL_DEPTH_PX * ROWS_PER_PX].max()
        half = (floor + peak) / 2
        crossing = int(np.argmax(outwards >= half))
        if peak - floor < _LEAST_CONTRAST or floor > _BRIGHTEST_LUMEN * peak or not crossing:
            return math.nan, math.nan
        distances.append(np.interp(half, outwards[crossing - 1 : crossing + 1], [crossing - 1, crossing]) - start)
    return near - distances[0], far + distances[1]


def _smooth_wall(along: Floats, edge: Floats, seen: NDArray[np.bool_]) -> Floats:
    """A gentle curve through the edge's points, less any that stray."""
    degree = 2 if seen.sum() >= 7 else 1
    errors = np.abs(edge - np.polyval(np.polyfit(along[seen], edge[seen], degree), along))
    kept = errors <= max(1.0, 2.5 * np.nanmedian(errors))
    return np.polyval(np.polyfit(along[kept], edge[kept], degree), along)
