"""Finding the lumen's edge near a ring, in one frame."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from estimation.errors import NoResult
from estimation.ultrasound.bmode.track import Frame, Ring

Floats = NDArray[np.float64]

RAYS = 72
ANGLES = np.arange(RAYS) * 2 * np.pi / RAYS
DIRECTIONS = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])
# Lengths are shares of the ring's radius, so that the image's resolution does not matter.
STEP = 0.02
RADII = np.arange(0, 1.8, STEP)
SEARCHED = (RADII > 0.6) & (RADII < 1.45)
BLOOD, NEAR_BLOOD, WALL = ((low < RADII) & (high > RADII) for low, high in ((0.2, 0.75), (0.6, 0.8), (1, 1.25)))
BLUR = 0.04
RING_PULL = 4.0
BEND_COST = 0.06
HARMONICS = 4
SHOULDER_SHARE, SHOULDER_REACH = 0.68, 0.19
LEAST_RADIUS_PX = 5
# A wall is brighter than blood by this factor and by this many grey levels more.
WALL_FACTOR, WALL_MARGIN = 1.4, 3.0
LEAST_WALL_SHARE = 0.55
MOST_CLUTTER = 0.45
WIDEST_GAP_SHARE = 0.4
PLACE_RING = "Put the ring on the wall of the artery, around its dark lumen."


@dataclass(frozen=True, eq=False)
class Lumen:
    """`edge` holds a point on each ray, measured from `centre`. `wall_share` is how much of it shows a wall."""

    centre: Floats
    edge: Floats
    wall_share: float

    @property
    def area_px(self) -> float:
        return float(np.pi * np.square(self.edge).sum(axis=1).mean())

    @property
    def radius_px(self) -> float:
        return float(np.sqrt(self.area_px / np.pi))


def find_lumen(frame: Frame, ring: Ring) -> Lumen:
    """The dark, convex region whose edge lies near the ring. Where the wall gives no echo, the ring fills the gap."""
    _check_ring(ring, *frame.shape)
    image = cv2.GaussianBlur(frame.astype(np.float32), (0, 0), max(1.0, BLUR * ring.radius))
    centre = np.array([ring.x, ring.y], dtype=float)
    # The second pass starts from the first's centre, so that a ring laid to one side does not pull the edge with it.
    for _ in range(2):
        radii = _edge_radii(_unwrap(image, centre, ring.radius)) * ring.radius
        centre, radii = _convex_outline(centre + radii[:, None] * DIRECTIONS)
    rays = _unwrap(image, centre, radii[:, None])
    walled = rays[:, WALL].mean(axis=1) > WALL_FACTOR * rays[:, NEAR_BLOOD].mean(axis=1) + WALL_MARGIN
    if walled.mean() < LEAST_WALL_SHARE or _widest_gap(walled) > WIDEST_GAP_SHARE * RAYS or _is_tissue(rays):
        raise NoResult(f"There is no artery under the ring: it holds no dark lumen with a brighter wall. {PLACE_RING}")
    radii *= _shoulder(_unwrap(frame.astype(np.float32), centre, radii[:, None])[walled].mean(axis=0))
    return Lumen(centre, radii[:, None] * DIRECTIONS, float(walled.mean()))


def sample(image: NDArray[np.generic], points: Floats) -> Floats:
    """Grey levels at a grid of (x, y) points."""
    where = points.astype(np.float32)
    levels = cv2.remap(image, where[..., 0], where[..., 1], cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)  # type: ignore[arg-type]
    return levels.astype(float)


def _check_ring(ring: Ring, height: int, width: int) -> None:
    if not ring.radius >= LEAST_RADIUS_PX:
        raise NoResult(f"The ring is too small to follow: its radius must be at least {LEAST_RADIUS_PX} pixels.")
    margin = 0.85 * ring.radius
    if not (margin <= ring.x <= width - margin and margin <= ring.y <= height - margin):
        raise NoResult(f"The ring reaches outside the image, which is {width} × {height} pixels. {PLACE_RING}")


def _unwrap(image: NDArray[np.generic], centre: Floats, radius_px: float | Floats) -> Floats:
    """Rays × RADII."""
    return sample(image, centre + (radius_px * RADII)[..., None] * DIRECTIONS[:, None])


def _edge_radii(rays: Floats) -> Floats:
    """The smooth closed path along which the image brightens most, going outwards."""
    # The root, and then the saturation, keep a bright echo beyond the wall from outweighing the wall's faint one.
    rise = np.gradient(np.sqrt(rays + 4), axis=1)[:, SEARCHED]
    typical = max(float(np.median(rise.max(axis=1))), 1e-6)
    radii = RADII[SEARCHED]
    gain = np.tanh(rise / typical / 2) * 2 - RING_PULL * np.square(radii - 1)
    steps = np.arange(len(radii))
    bend = BEND_COST * np.square(steps[:, None] - steps)
    # Going round three times and keeping the middle turn closes the path.
    total, choices = np.zeros(len(radii)), []
    for row in np.tile(gain, (3, 1)):
        options = total - bend
        choices.append(options.argmax(axis=1))
        total = options.max(axis=1) + row
    path = [int(total.argmax())]
    for choice in choices[:0:-1]:
        path.append(int(choice[path[-1]]))
    return radii[path[::-1][RAYS : 2 * RAYS]]


def _convex_outline(points: Floats) -> tuple[Floats, Floats]:
    """The centre and smoothed radii of the points' hull. Clutter in the lumen dents the edge; pressure rounds it."""
    hull = cv2.convexHull(points.astype(np.float32))[:, 0].astype(float)
    moments = cv2.moments(hull.astype(np.float32))
    centre = np.array([moments["m10"], moments["m01"]]) / moments["m00"]
    offsets = np.linspace(hull, np.roll(hull, -1, axis=0), 8, endpoint=False).reshape(-1, 2) - centre
    radii = np.interp(ANGLES, np.arctan2(offsets[:, 1], offsets[:, 0]), np.hypot(*offsets.T), period=2 * np.pi)
    return centre, np.fft.irfft(np.fft.rfft(radii)[: HARMONICS + 1], RAYS)


def _shoulder(profile: Floats) -> float:
    """Where the mean ray has made most of its rise, as a share of the radius.

    The beam's width and the display's compression spread the wall's echo into the lumen, so the steepest rise comes
    too early. A sharp edge is hardly moved; a blurred one is moved outwards.
    """
    near = (RADII > 0.8) & (RADII < 1 + SHOULDER_REACH)
    rising = np.maximum.accumulate(profile[near])
    return float(np.interp(rising[0] + SHOULDER_SHARE * np.ptp(rising), rising, RADII[near]))


def _is_tissue(rays: Floats) -> bool:
    """Blood is evenly dark. Muscle is dark too, but its streaks reach towards the brightness of its surroundings."""
    darkest, brighter = np.percentile(rays[:, BLOOD], (10, 75))
    return bool(brighter - darkest > MOST_CLUTTER * (np.median(rays[:, WALL].mean(axis=1)) - darkest))


def _widest_gap(walled: NDArray[np.bool_]) -> int:
    seen = np.flatnonzero(walled)
    return int(np.diff(seen, append=seen[0] + RAYS).max()) - 1
