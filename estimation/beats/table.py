"""The per-beat table that detection gives and every method reads."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Beats:
    """Columns of equal length, a row a beat, in time order. Times run from the first sample; what is absent is NaN."""

    r_s: Floats
    foot_s: Floats
    slope_s: Floats
    peak_s: Floats
    foot_level: Floats
    peak_level: Floats
    interval_s: Floats  # since the previous beat; NaN across a gap
    quality: Floats  # 0 to 1
    reason: NDArray[np.str_]  # why the beat is unusable; empty where it is usable
    duration_s: float
    warnings: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.r_s)

    @property
    def usable(self) -> NDArray[np.bool_]:
        return self.reason == ""

    @property
    def time_s(self) -> Floats:
        return np.where(np.isnan(self.r_s), self.foot_s, self.r_s)

    @property
    def arrival_s(self) -> Floats:
        return self.foot_s - self.r_s
