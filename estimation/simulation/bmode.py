"""B-mode clips of an artery in cross-section, whose area in every frame is known."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from estimation.simulation.person import Person
from estimation.simulation.session import simulate
from estimation.ultrasound.bmode.overlay import write_video
from estimation.ultrasound.bmode.track import Frame, Ring

Floats = NDArray[np.float64]
Grid = NDArray[np.float32]
# From each pixel's distance to the centre, in lumen radii, and the area's ratio: the distance that it had at rest.
Tissue = Callable[[Grid, float], Grid]

BLOOD_KG_M3 = 1060.0
PA_PER_MMHG = 133.322
RADIUS_MM = 3.5
DRIFT_PERIODS_FRAMES = np.array([173.0, 251.0])


def zoom(distance: Grid, area_ratio: float) -> Grid:
    """The whole image grows with the lumen."""
    return distance / area_ratio**0.5


def decaying(distance: Grid, area_ratio: float) -> Grid:
    """The wall's movement dies away outside it, by a factor of e in 0.6 radii."""
    wall = area_ratio**0.5
    return np.where(distance < wall, distance / wall, distance - (wall - 1) * np.exp((wall - distance) / 0.6))


def incompressible(distance: Grid, area_ratio: float) -> Grid:
    """Every ring of tissue keeps its area."""
    outside = np.sqrt(np.maximum(np.square(distance) - (area_ratio - 1), 0))
    return np.where(distance < area_ratio**0.5, distance / area_ratio**0.5, outside)


@dataclass(frozen=True, eq=False)
class Clip:
    """A still whose lumen, at `ring`, takes each of `area_ratios` in turn. `noise` is an SD in grey levels."""

    still: Frame
    ring: Ring
    area_ratios: Floats
    rate_hz: float = 30.0
    tissue: Tissue = incompressible
    drift_px: float = 4.0
    noise: float = 4.0
    seed: int = 0

    @property
    def area_px(self) -> Floats:
        return np.pi * self.ring.radius**2 * self.area_ratios

    @property
    def mm_per_px(self) -> float:
        """The scale at which the lumen is a common carotid's."""
        return RADIUS_MM / self.ring.radius

    def frames(self) -> Iterator[Frame]:
        random = np.random.default_rng(self.seed)
        rows, columns = np.indices(self.still.shape, dtype=np.float32)
        still, ring = self.still.astype(np.float32), self.ring
        for index, ratio in enumerate(self.area_ratios.tolist()):
            drift_x, drift_y = (self.drift_px * np.sin(2 * np.pi * index / DRIFT_PERIODS_FRAMES)).tolist()
            x, y = columns - (ring.x + drift_x), rows - (ring.y + drift_y)
            distance = np.maximum(cv2.magnitude(x, y) / ring.radius, 1e-6)
            shrink = self.tissue(distance, ratio) / distance
            moved = cv2.remap(
                still, ring.x + x * shrink, ring.y + y * shrink, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT
            )
            noisy = moved + self.noise * random.standard_normal(still.shape, dtype=np.float32)
            yield np.clip(noisy + 0.5, 0, 255).astype(np.uint8)

    def save(self, path: Path) -> None:
        """Write an MP4, MOV or AVI file."""
        write_video(path, self.frames(), self.rate_hz)


def simulate_clip(
    person: Person | None = None,
    *,
    duration_s: float = 6.0,
    rate_hz: float = 30.0,
    size: tuple[int, int] = (320, 240),
    seed: int = 0,
) -> Clip:
    """A carotid, `size` pixels wide and high, that follows the person's pressure by P = P0 + ρ PWV² ln(A/A0)."""
    person = person or Person()
    channels = simulate(person, duration_s=duration_s, rate_hz=rate_hz, seed=seed, noise=0).recording.channels
    pressure = next(channel.samples for channel in channels if channel.name == "ABP")
    ratios = np.exp((pressure - person.dbp) * PA_PER_MMHG / (BLOOD_KG_M3 * person.pwv_m_s**2))
    ring = Ring(size[0] / 2, size[1] / 2, min(size) / 6)
    return Clip(speckled_artery(size, ring, seed), ring, ratios, rate_hz, seed=seed)


def speckled_artery(size: tuple[int, int], ring: Ring, seed: int = 0) -> Frame:
    """Speckled layers of tissue around a dark lumen, with a wall that is brightest where it faces the probe."""
    rows, columns = np.indices(size[::-1], dtype=float)
    distance = np.hypot(columns - ring.x, rows - ring.y) / ring.radius
    facing = np.square((rows - ring.y) / ring.radius) / np.maximum(np.square(distance), 1e-6)
    layers = 70 + 18 * np.sin(4 * rows / ring.radius + np.sin(columns / ring.radius))
    wall = (20 + 80 * facing) * np.exp(-np.square((distance - 1.1) / 0.14))
    outside = np.clip((distance - 1) * ring.radius + 0.5, 0, 1)
    scatterers = np.random.default_rng(seed).normal(size=(2, *rows.shape))
    speckle = np.hypot(*(cv2.GaussianBlur(part, (0, 0), sigmaX=2.0, sigmaY=0.9) for part in scatterers))
    echo = (8 + outside * (layers + wall)) * np.sqrt(speckle / speckle.mean())
    return np.clip(cv2.GaussianBlur(echo, (0, 0), 0.7), 0, 255).astype(np.uint8)
