"""Where the user marks an artery, and what following it through a video gives. All lengths are pixels."""

import io
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from estimation.errors import InputError

Frame = NDArray[np.uint8]
View = Literal["transverse", "longitudinal"]


@dataclass(frozen=True)
class Ring:
    """A circle on the wall of an artery seen in cross-section, in the first frame."""

    x: float
    y: float
    radius: float


@dataclass(frozen=True)
class Box:
    """A rectangle across both walls of an artery seen along its length, in the first frame."""

    left: float
    top: float
    right: float
    bottom: float


@dataclass(frozen=True, eq=False)
class Track:
    """Each array has a row a frame, and ends before `lost_at_frame`. Frames count from 0.

    Diameter and area are related as in a circle. `outlines` is frames × curves × points × (x, y): one closed curve
    in a transverse view, and two open ones in a longitudinal view. `quality` runs from 0 to 1.
    """

    view: View
    diameter_px: NDArray[np.float64]
    area_px: NDArray[np.float64]
    outlines: NDArray[np.float32]
    quality: NDArray[np.float64]
    lost_at_frame: int | None = None
    lost_reason: str = ""
    warnings: tuple[str, ...] = ()

    def to_bytes(self) -> bytes:
        stream = io.BytesIO()
        np.savez_compressed(
            stream,
            view=self.view,
            diameter_px=self.diameter_px,
            area_px=self.area_px,
            outlines=self.outlines,
            quality=self.quality,
            lost_at_frame=-1 if self.lost_at_frame is None else self.lost_at_frame,
            lost_reason=self.lost_reason,
            warnings=np.array(self.warnings, dtype=str),
        )
        return stream.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        try:
            return cls._read(data)
        except Exception as error:  # damage raises whatever zipfile or NumPy's parser does
            raise InputError("The stored track is damaged. Track the clip again.") from error

    @classmethod
    def _read(cls, data: bytes) -> Self:
        with np.load(io.BytesIO(data), allow_pickle=False) as saved:
            lost_at_frame = int(saved["lost_at_frame"])
            return cls(
                view=saved["view"].item(),
                diameter_px=saved["diameter_px"],
                area_px=saved["area_px"],
                outlines=saved["outlines"],
                quality=saved["quality"],
                lost_at_frame=None if lost_at_frame < 0 else lost_at_frame,
                lost_reason=saved["lost_reason"].item(),
                warnings=tuple(saved["warnings"].tolist()),
            )
