"""A velocity or diameter over time, as a job keeps it for the page."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from io import BytesIO
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from clinic.recordings.models import Analysis

STRETCH_S = 10  # shown at a time, so that single beats can be checked


@dataclass(frozen=True)
class Curve:
    time_s: NDArray[np.float64]
    values: NDArray[np.float64]  # NaN where there is none
    peaks: NDArray[np.float64]  # a row for each usable beat: time and value
    troughs: NDArray[np.float64]
    limits: NDArray[np.float64]  # the bottom and top of the plot, and of the pictures

    @classmethod
    def of_diameters(cls, time_s: NDArray[np.float64], mm: NDArray[np.float64]) -> Self:
        no_marks = np.empty((0, 2))
        return cls(time_s, mm, no_marks, no_marks, np.array([np.nanmin(mm) - 0.05, np.nanmax(mm) + 0.05]))

    def to_bytes(self, pictures: Sequence[bytes] = ()) -> bytes:
        """With a PNG for each stretch, to lie behind the curve."""
        arrays: dict[str, Any] = asdict(self)
        arrays |= {f"picture_{number}": np.frombuffer(png, np.uint8) for number, png in enumerate(pictures, 1)}
        np.savez(file := BytesIO(), **arrays)
        return file.getvalue()

    @classmethod
    def of(cls, analysis: Analysis) -> Self:
        with analysis.result_file.open("rb") as file, np.load(file) as arrays:
            return cls(**{field.name: arrays[field.name] for field in fields(cls)})

    @staticmethod
    def picture(analysis: Analysis, stretch: str) -> bytes | None:
        with analysis.result_file.open("rb") as file, np.load(file) as arrays:
            return bytes(arrays[name]) if (name := f"picture_{stretch}") in arrays.files else None
