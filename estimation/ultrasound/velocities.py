"""What a Doppler signal gives: the velocity over time, and its figures for each beat."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from estimation.errors import NoResult

Floats = NDArray[np.float64]
FEWEST_BEATS = 2


@dataclass(frozen=True, eq=False)
class Spectrogram:
    """Small enough to draw. `power_db` has a row a velocity and a column a time; 0 dB is its strongest cell."""

    time_s: Floats
    velocity_m_s: Floats
    power_db: Floats


@dataclass(frozen=True, eq=False)
class Velocities:
    """Forward flow is positive. The per-beat arrays hold only whole, usable beats; `time_s` is each one's foot."""

    envelope_m_s: Floats  # NaN where it is not known
    rate_hz: float
    time_s: Floats
    duration_s: Floats
    peak_systolic_m_s: Floats
    end_diastolic_m_s: Floats
    mean_m_s: Floats  # the envelope's mean over the beat
    warnings: tuple[str, ...] = ()
    spectrogram: Spectrogram | None = None
    start_s: float = 0.0  # the time of the envelope's first sample

    @property
    def envelope_time_s(self) -> Floats:
        return self.start_s + np.arange(len(self.envelope_m_s), dtype=np.float64) / self.rate_hz

    @property
    def beats(self) -> int:
        return len(self.time_s)

    @property
    def median_peak_systolic_m_s(self) -> float:
        return float(np.median(self.peak_systolic_m_s))

    @property
    def median_end_diastolic_m_s(self) -> float:
        return float(np.median(self.end_diastolic_m_s))

    @property
    def median_mean_m_s(self) -> float:
        return float(np.median(self.mean_m_s))

    @property
    def heart_rate(self) -> float:
        """Beats a minute."""
        return 60 / float(self.duration_s.mean())

    def between(self, start_s: float, end_s: float) -> "Velocities":
        """The beats that begin in a window. Times keep their origin. Raises NoResult where there are too few."""

        def within(time_s: Floats) -> NDArray[np.bool_]:
            return (time_s >= start_s) & (time_s < end_s)

        beats, samples = within(self.time_s), within(self.envelope_time_s)
        if beats.sum() < FEWEST_BEATS:
            raise NoResult(f"There are fewer than {FEWEST_BEATS} usable beats from {start_s:g} to {end_s:g} s.")
        if picture := self.spectrogram:
            columns = within(picture.time_s)
            picture = replace(picture, time_s=picture.time_s[columns], power_db=picture.power_db[:, columns])
        return replace(
            self,
            envelope_m_s=self.envelope_m_s[samples],
            start_s=float(self.envelope_time_s[samples][0]),
            time_s=self.time_s[beats],
            duration_s=self.duration_s[beats],
            peak_systolic_m_s=self.peak_systolic_m_s[beats],
            end_diastolic_m_s=self.end_diastolic_m_s[beats],
            mean_m_s=self.mean_m_s[beats],
            spectrogram=picture,
        )
