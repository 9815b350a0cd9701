"""What every video reader returns, and the checks that they share."""

from collections.abc import Callable, Generator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from estimation import limits
from estimation.errors import InputError

Grey = NDArray[np.uint8]

RATE_RANGE_HZ = (1.0, 2000.0)
UNEQUAL_SCALES = (
    "The pixels are not square, so no one scale holds both across and down. Export the clip with square pixels."
)
_TINT = 48  # grey maps are often tinted, by up to about this much between channels


@dataclass(frozen=True)
class Video:
    """`rate_hz` and `mm_per_px` are None where the file's are absent or unsound, and `warnings` says why."""

    width: int
    height: int
    frame_count: int
    rate_hz: float | None
    mm_per_px: float | None
    warnings: tuple[str, ...]
    frames: Callable[[], Generator[Grey]] = field(repr=False)  # each call streams from the first frame


def require_size(name: str, width: int, height: int, frames: float = 1) -> None:
    if min(width, height) < 1:
        raise InputError(f"{name}: its frames are {width} × {height} pixels, so they hold no picture.")
    limits.FRAME_SIDE_PX.require(max(width, height), name)
    limits.FRAMES.require(frames, name)
    limits.VIDEO_MEGAPIXELS.require(width * height * frames / 1e6, name)


def steady_rate(intervals_s: NDArray[np.float64]) -> tuple[float | None, list[str]]:
    """The mean rate, if it puts each frame within half a frame of its time; rounded timestamps pass."""
    if not intervals_s.size or not np.isfinite(intervals_s).all() or intervals_s.mean() <= 0:
        return None, ["The file gives no frame rate."]
    mean_s = float(intervals_s.mean())
    errors_s = intervals_s - mean_s
    if max(np.abs(errors_s).max(), np.abs(np.cumsum(errors_s)).max()) > mean_s / 2:
        return None, [
            f"The frame rate varies: frames are {1000 * intervals_s.min():.0f} to {1000 * intervals_s.max():.0f} ms "
            f"apart, {1 / mean_s:.1f} a second on average. Any one rate makes the times approximate."
        ]
    if not RATE_RANGE_HZ[0] <= 1 / mean_s <= RATE_RANGE_HZ[1]:
        return None, [f"The file's frame rate, {1 / mean_s:.4g} a second, is not credible."]
    return 1 / mean_s, []


def to_grey(bgr: Grey) -> Grey:
    """Brightness, with strong colour darkened: colour Doppler paints blood, which must not pass for wall."""
    import cv2

    blue, green, red = cv2.split(bgr)
    spread = cv2.subtract(cv2.max(cv2.max(blue, green), red), cv2.min(cv2.min(blue, green), red))
    colour = cv2.subtract(spread, np.full_like(spread, _TINT))
    return np.asarray(cv2.subtract(cv2.cvtColor(bgr, cv2.COLOR_BGR2GRAY), colour), np.uint8)
