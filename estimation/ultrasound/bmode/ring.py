"""The area of an artery in cross-section, frame by frame.

Each frame is matched to one reference made from the opening frames, never to the frame before, so errors never add up.
"""

from array import array
from collections.abc import Iterable

import numpy as np

from estimation.errors import NoResult
from estimation.ultrasound.bmode.lumen import Floats, Lumen, find_lumen
from estimation.ultrasound.bmode.track import Frame, Ring, Track
from estimation.ultrasound.bmode.wall_band import Match, WallBand, following_the_edge

REFERENCE_FRAMES = 16
OUTLINE_STRIDE = 3
SEARCH_BELOW_LIKENESS = 0.9
DOUBTFUL_LIKENESS = 0.85
LEAST_LIKENESS = 0.7
LEAST_KEPT_SHARE = 0.7
GREATEST_AREA_RATIO = 1.6
WELL_SEEN_WALL_SHARE = 0.7
RING_MISMATCH_SHARE = 0.2


def track_ring(frames: Iterable[Frame], ring: Ring) -> Track:
    """Follow the artery under the ring, holding one frame at a time. Raises NoResult where there is none."""
    stream = iter(frames)
    first = next(stream, None)
    if first is None:
        raise NoResult("The video has no frames.")
    band = WallBand(first, find_lumen(first, ring))
    pose, lost_reason = band.at_rest, ""
    poses, likeness, edges_px = array("d", pose), array("d", [1.0]), array("d", [0.0])
    for frame in stream:
        match = _best_match(band, frame, pose)
        if lost_reason := _why_lost(band, match, frame):
            break
        pose = match.pose
        if len(likeness) < REFERENCE_FRAMES and match.likeness > DOUBTFUL_LIKENESS:
            band.learn(frame, pose)
        poses.extend(pose)
        likeness.append(match.likeness)
        edges_px.append(match.edge_dilation_px)
    if len(likeness) == 1:
        raise NoResult(
            f"Nothing under the ring could be followed beyond the first frame. {lost_reason}"
            if lost_reason
            else "The video has only one frame, so it shows no pulsation."
        )
    rows, quality = band.steadied(np.reshape(poses, (len(likeness), -1))), np.array(likeness)
    rows = following_the_edge(rows, np.array(edges_px), quality)
    area_px = np.fromiter(map(band.area_px, rows), float)
    outline = np.dtype((np.float32, (1, *band.lumen.edge[::OUTLINE_STRIDE].shape)))
    return Track(
        view="transverse",
        diameter_px=2 * np.sqrt(area_px / np.pi),
        area_px=area_px,
        outlines=np.fromiter((band.outline(row)[None, ::OUTLINE_STRIDE] for row in rows), outline, len(rows)),
        quality=quality,
        lost_at_frame=len(rows) if lost_reason else None,
        lost_reason=lost_reason,
        warnings=_warnings(band.lumen, ring, quality),
    )


def _best_match(band: WallBand, frame: Frame, last: Floats) -> Match:
    match = band.match(frame, last)
    if match.likeness >= SEARCH_BELOW_LIKENESS and match.settled:
        return match
    return max(match, band.match(frame, band.search(frame, last)), key=lambda each: each.likeness)


def _why_lost(band: WallBand, match: Match, frame: Frame) -> str:
    outline = band.outline(match.pose)
    if match.likeness < LEAST_LIKENESS:
        return "The wall no longer looks as it did at the start: the probe may have slipped or lifted."
    if (outline < 0).any() or (outline > frame.shape[::-1]).any():
        return "The artery reached the edge of the image."
    if match.kept_share < LEAST_KEPT_SHARE:
        return "Too much of the wall is hidden or has changed."
    if not 1 / GREATEST_AREA_RATIO < band.area_px(match.pose) / band.lumen.area_px < GREATEST_AREA_RATIO:
        return "The area changed by more than an artery's does: this may be a vein, or the probe may be pressing on it."
    return ""


def _warnings(lumen: Lumen, ring: Ring, quality: Floats) -> tuple[str, ...]:
    warnings = []
    if lumen.wall_share < WELL_SEEN_WALL_SHARE:
        warnings.append(
            f"Only {100 * lumen.wall_share:.0f} % of the wall gives an echo, so the area rests partly on the ring."
        )
    if abs(lumen.radius_px / ring.radius - 1) > RING_MISMATCH_SHARE:
        warnings.append(
            f"The lumen found has a radius of {lumen.radius_px:.0f} pixels, and the ring {ring.radius:.0f}. "
            "Check the overlay, and lay the ring closer to the wall."
        )
    if len(doubtful := np.flatnonzero(quality < DOUBTFUL_LIKENESS)):
        warnings.append(
            f"The wall matches poorly in {len(doubtful)} of {len(quality)} frames, first in frame {doubtful[0]}. "
            "Check the overlay."
        )
    return tuple(warnings)
