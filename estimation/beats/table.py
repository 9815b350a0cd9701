"""The per-beat table that detection gives and every method reads."""

import io
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from estimation.errors import InputError

Floats = NDArray[np.float64]
Texts = NDArray[np.str_]

FORMAT_VERSION = 2
PULSE_COLUMNS = ("foot_s", "slope_s", "peak_s", "foot_level", "peak_level", "diastole_s")
COLUMNS = ("r_s", *PULSE_COLUMNS, "interval_s", "quality", "reason")
LONGEST_ARRIVAL_S = 0.4  # even at the toe; a longer lag includes a delay in the equipment


@dataclass(frozen=True, eq=False)
class Beats:
    """Columns of equal length, a row a beat, in time order. Times run from the first sample; what is absent is NaN."""

    r_s: Floats
    foot_s: Floats
    slope_s: Floats
    peak_s: Floats
    foot_level: Floats  # the channel's own value, with its DC level; above the peak's if the pulse is inverted
    peak_level: Floats
    interval_s: Floats  # since the previous beat; NaN across a gap
    quality: Floats  # 0 to 1
    reason: Texts  # why the beat is unusable; empty where it is usable
    duration_s: float
    warnings: tuple[str, ...] = ()
    arrival_doubt: str = ""  # why arrival times may not be true ones, so that they give no PWV
    diastole_s: Floats = field(default_factory=lambda: np.empty(0))  # from the steepest fall to the next foot
    pulse_unit: str = ""
    pulse_inverted: bool = False  # the channel falls in systole, as raw light intensity does

    def __post_init__(self) -> None:
        if not len(self.diastole_s):
            object.__setattr__(self, "diastole_s", np.full(len(self), np.nan))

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

    def to_bytes(self) -> bytes:
        """A compressed NumPy archive, without pickles."""
        buffer = io.BytesIO()
        np.savez_compressed(
            buffer,
            format_version=FORMAT_VERSION,
            duration_s=self.duration_s,
            warnings=np.array(self.warnings, dtype=np.str_),
            arrival_doubt=self.arrival_doubt,
            pulse_unit=self.pulse_unit,
            pulse_inverted=self.pulse_inverted,
            **{name: getattr(self, name) for name in COLUMNS},
        )
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> "Beats":
        try:
            with np.lib.npyio.NpzFile(io.BytesIO(content), allow_pickle=False) as archive:
                if int(archive["format_version"]) == FORMAT_VERSION:
                    return cls(
                        **{name: archive[name] for name in COLUMNS},
                        duration_s=float(archive["duration_s"]),
                        warnings=tuple(archive["warnings"].tolist()),
                        arrival_doubt=str(archive["arrival_doubt"]),
                        pulse_unit=str(archive["pulse_unit"]),
                        pulse_inverted=bool(archive["pulse_inverted"]),
                    )
        except Exception as error:  # damage raises whatever zipfile or NumPy's parser does
            raise InputError("The stored beats are damaged. Analyse the recording again.") from error
        raise InputError("The stored beats are in another version's format. Analyse the recording again.")


def first_reason(*faults: tuple[NDArray[np.bool_], str | Texts]) -> Texts:
    """For each beat, the reason of the first fault that it has, or an empty text."""
    return np.select([found for found, _ in faults], [reason for _, reason in faults], default="")
