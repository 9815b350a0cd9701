"""Matching the band of image around a lumen's edge to a later frame, to a small fraction of a pixel.

The band moves by an affine map, whose determinant is the lumen's change in area. Tissue outside the wall moves less
than the wall does, so it has a term of its own; without that term the pulsation reads too small.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from estimation.ultrasound.bmode.lumen import DIRECTIONS, RAYS, Floats, Lumen, sample
from estimation.ultrasound.bmode.track import Frame

# Lengths are shares of the lumen's radius.
DEPTHS = np.linspace(-0.2, 0.36, 24)
DEPTH_WEIGHTS = np.exp(-0.5 * np.square(DEPTHS / 0.2))
DEPTH_SLOPE = np.gradient(np.eye(len(DEPTHS)), DEPTHS, axis=0)
EDGE_WEIGHTS = np.exp(-0.5 * np.square((DEPTHS + 0.06) / 0.06))  # on the dark side, where speckle is faint
GAIN_RANGE = (1.0, 1.5)
CHANGED_LIKENESS = (0.88, 0.95)
BLUR = 0.025
JUMP = 0.6
SECTORS = 18
MOST_STEPS = 15
SETTLED_PX = 0.02
# A sector is dropped once it misfits by this many times as much as the typical one.
DROPPED_MISFIT = 4.0
# Each of a pose's terms is a movement in pixels: at the wall, or for the tissue's lag one radius beyond it.
SHIFT, (DILATION, TURN, STRETCH, SHEAR, TISSUE_LAG) = slice(0, 2), range(2, 7)
# The side walls often give no echo. The artery is then taken to keep its shape.
STIFFNESS = np.array([0, 0, 0, 0.002, 0.01, 0.01, 0])


@dataclass(frozen=True, eq=False)
class Match:
    """`likeness` is the correlation with the reference, and `kept_share` the share of sectors not dropped.

    `edge_dilation_px` is the dilation that the lumen's edge alone shows, on average round the wall.
    """

    pose: Floats
    likeness: float
    kept_share: float
    settled: bool
    edge_dilation_px: float


class WallBand:
    def __init__(self, frame: Frame, lumen: Lumen) -> None:
        self.lumen = lumen
        self._radius = lumen.radius_px
        offsets = lumen.edge[:, None] + self._radius * DEPTHS[:, None] * DIRECTIONS[:, None]
        self._points = lumen.centre + offsets
        self._modes = _modes(offsets / self._radius)
        self._blur_px = max(1.0, BLUR * self._radius)
        self.at_rest = np.zeros(len(STIFFNESS))
        self._first_frame = frame.copy()
        self._sum = np.zeros((3, RAYS, len(DEPTHS)))
        self._learnt = 0
        self.learn(frame, self.at_rest)

    def learn(self, frame: Frame, pose: Floats) -> None:
        """Average this frame into the reference, which thins its noise and passing speckle."""
        image, corner = self._surroundings(frame, pose)
        points = self._points + self._modes @ pose - corner
        slopes = (cv2.Sobel(image, cv2.CV_32F, dx, 1 - dx, scale=1 / 8) for dx in (1, 0))
        self._sum += [sample(each, points) for each in (image, *slopes)]
        self._learnt += 1
        self._reference, slope_x, slope_y = self._sum / self._learnt
        effects = slope_x[..., None] * self._modes[:, :, 0] + slope_y[..., None] * self._modes[:, :, 1]
        # The last two columns take up a change of gain and of brightness.
        columns = np.dstack([effects, self._reference, np.ones_like(self._reference)])
        self._weighted = (columns * DEPTH_WEIGHTS[:, None]).reshape(SECTORS, -1, columns.shape[-1])
        self._columns = columns.reshape(self._weighted.shape)
        self._normals = self._weighted.transpose(0, 2, 1) @ self._columns
        self._stiffness = np.diag([*STIFFNESS * self._normals[:, DILATION, DILATION].sum(), 0, 0])
        self._sector_slopes = np.hypot(slope_x, slope_y).reshape(SECTORS, -1).mean(axis=1)

    def match(self, frame: Frame, start: Floats) -> Match:
        """Gauss–Newton steps from `start`, weighing down the sectors that no longer look like the reference."""
        image, corner = self._surroundings(frame, start)
        pose, trust, terms = start.copy(), np.ones(SECTORS), len(start)
        for count in range(MOST_STEPS):
            levels = sample(image, self._points + self._modes @ pose - corner)
            by_sector = levels.reshape(SECTORS, -1)
            normal = np.tensordot(trust, self._normals, 1) + self._stiffness
            pull = trust @ (by_sector[:, None] @ self._weighted)[:, 0] + self._stiffness[:, :terms] @ pose
            solution = np.linalg.solve(normal + 1e-6 * np.eye(len(normal)), pull)
            step = solution[:terms] / max(solution[terms], 0.3)
            pose -= step / max(1.0, np.abs(step).max() / (2 * self._blur_px))
            trust = self._trust(by_sector - self._columns @ solution)
            if settled := bool(count and np.abs(step[:TISSUE_LAG]).max() < SETTLED_PX):
                break
        weights = np.outer(np.repeat(trust, RAYS // SECTORS), DEPTH_WEIGHTS)
        likeness = _correlation(levels, self._reference, weights)
        edge_px = pose[DILATION] + self._edge_slip_px(levels, trust)
        return Match(pose, likeness, float(np.mean(trust > 0)), settled, edge_px)

    def search(self, frame: Frame, last: Floats) -> Floats:
        """A pose to start from after a jolt of the probe, found by sliding the first frame's artery about."""
        side, reach = 2 * round(1.4 * self._radius), round(JUMP * self._radius)
        artery = cv2.getRectSubPix(self._first_frame, (side, side), self.lumen.centre.tolist())
        around = cv2.getRectSubPix(frame, (side + 2 * reach,) * 2, (self.lumen.centre + last[SHIFT]).tolist())
        pose = last.copy()
        pose[SHIFT] += np.subtract(cv2.minMaxLoc(cv2.matchTemplate(around, artery, cv2.TM_CCOEFF_NORMED))[3], reach)
        return pose

    def steadied(self, poses: Floats) -> Floats:
        """The poses of a whole clip, with the tissue's lag held to one line against the dilation.

        Lag and dilation are hard to tell apart in one frame, so noise in the first leaks into the second. No frame is
        smoothed with its neighbours.
        """
        spread = np.linalg.pinv(self._normals.sum(axis=0) + self._stiffness)[TISSUE_LAG, : len(STIFFNESS)]
        leak, lag = spread / spread[TISSUE_LAG], poses[:, TISSUE_LAG]
        line = np.column_stack([poses[:, DILATION] - leak[DILATION] * lag, np.ones(len(lag))])
        return poses - np.outer(lag - line @ np.linalg.lstsq(line, lag, rcond=None)[0], leak)

    def outline(self, pose: Floats) -> Floats:
        return self.lumen.centre + pose[SHIFT] + self.lumen.edge @ self._deformation(pose).T

    def area_px(self, pose: Floats) -> float:
        return self.lumen.area_px * float(np.linalg.det(self._deformation(pose)))

    def _deformation(self, pose: Floats) -> Floats:
        dilation, turn, stretch, shear = pose[DILATION:TISSUE_LAG] / self._radius
        return np.array([[1 + dilation + stretch, shear - turn], [shear + turn, 1 + dilation - stretch]])

    def _edge_slip_px(self, levels: Floats, trust: Floats) -> float:
        """How far outside the pose the edge lies, from the mean of the rays, in which speckle cancels."""
        shares = np.repeat(trust, RAYS // SECTORS) + 1e-9
        now, then = shares @ levels / shares.sum(), shares @ self._reference / shares.sum()
        terms = np.array([-(DEPTH_SLOPE @ then) / self._radius, then, np.ones_like(then)]) * EDGE_WEIGHTS
        slip, gain, _ = np.linalg.solve(terms @ terms.T + 1e-6 * np.eye(3), terms @ (now * EDGE_WEIGHTS))
        return float(slip / max(gain, 0.3))

    def _trust(self, residuals: Floats) -> Floats:
        # A sector with strong echoes misfits more for the same slip, and is allowed to.
        misfit = np.sqrt(np.square(residuals).mean(axis=1))
        ratio = misfit / (np.median(misfit) + 0.3 * self._sector_slopes + 0.1)
        noisiness = np.square(misfit / (np.median(misfit) + 0.5))
        return np.square(np.maximum(1 - np.square(ratio / DROPPED_MISFIT), 0)) * 2 / (1 + noisiness)

    def _surroundings(self, frame: Frame, pose: Floats) -> tuple[cv2.typing.MatLike, Floats]:
        """The smoothed part of the frame around the artery, and its top left corner."""
        outline, margin = self.outline(pose), 0.7 * self._radius + 4
        last = np.array(frame.shape[::-1]) - 1
        left, top = np.clip(outline.min(axis=0) - margin, 0, last).astype(int)
        right, bottom = np.clip(outline.max(axis=0) + margin, 0, last).astype(int) + 1
        part = frame[top:bottom, left:right].astype(np.float32)
        return cv2.GaussianBlur(part, (0, 0), self._blur_px), np.array([left, top], dtype=float)


def following_the_edge(poses: Floats, edge_dilation_px: Floats, likeness: Floats) -> Floats:
    """The poses of a whole clip, with their dilation scaled to that of the lumen's edge.

    Echoes that stay still while the wall moves hold the match back. The edge is too noisy to correct each frame by,
    but over the clip it shows what share of the movement was missed. Where the speckle has changed, the edge is the
    better of the two, and takes over.
    """
    dilation = poses[:, DILATION] - poses[:, DILATION].mean()
    missed = dilation @ (edge_dilation_px - poses[:, DILATION]) / (dilation @ dilation + len(poses) * SETTLED_PX**2)
    scaled = poses.copy()
    scaled[:, DILATION] *= np.clip(1 + missed, *GAIN_RANGE)
    edge_share = np.interp(likeness, CHANGED_LIKENESS, (1, 0))
    scaled[:, DILATION] += edge_share * (edge_dilation_px - scaled[:, DILATION])
    return scaled


def _modes(offsets: Floats) -> Floats:
    """How far each term of a pose moves each point: rays × depths × (x, y) × terms."""
    x, y = offsets[..., 0], offsets[..., 1]
    one, zero = np.ones_like(x), np.zeros_like(x)
    lag_x, lag_y = DIRECTIONS.T[..., None] * np.maximum(DEPTHS, 0)
    return np.stack([np.dstack([one, zero, x, -y, x, y, lag_x]), np.dstack([zero, one, y, x, -y, x, lag_y])], axis=2)


def _correlation(first: Floats, second: Floats, weights: Floats) -> float:
    (first_spread, shared), (_, second_spread) = np.cov(first.ravel(), second.ravel(), aweights=weights.ravel())
    return float(shared / np.sqrt(first_spread * second_spread + 1e-6))
