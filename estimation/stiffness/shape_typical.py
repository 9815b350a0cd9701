"""One beat that stands for a recording, and its harmonics."""

from dataclasses import dataclass

import numpy as np

from estimation.beats.signals import Indices
from estimation.beats.table import Floats
from estimation.stiffness.shape_features import POINT_LABELS
from estimation.stiffness.shape_points import Points
from estimation.stiffness.shape_wave import Wave, cubic_at

LENGTH = 128
HARMONICS = 10


@dataclass(frozen=True)
class Mark:
    """A point on the typical beat. Its time from the foot and its level are None where most beats lack it."""

    label: str
    time_ms: float | None
    level: float | None


@dataclass(frozen=True, eq=False)
class TypicalBeat:
    """From a foot up to the next, scaled from 0 to 1. Sample `i` lies at `i / len(samples)` of the duration."""

    samples: Floats
    duration_ms: float
    marks: dict[str, Mark]

    @property
    def harmonics(self) -> tuple[float, ...]:
        """The amplitude of each of the first ten sinusoids, in the beat's own scale."""
        return tuple((2 * np.abs(np.fft.rfft(self.samples)[1 : HARMONICS + 1]) / len(self.samples)).tolist())


def resampled_beats(wave: Wave, at: Points, rows: Indices) -> Floats:
    """A row for each of the given whole beats, of unit height and less its drift."""
    # Noise moves a foot far more than a steepest rise, and beats out of step would blur the higher harmonics.
    lead = np.median((at.rise - at.foot)[rows])
    phase = np.linspace(0, 1, LENGTH + 1)
    beats = cubic_at(wave.level, (at.rise[rows] - lead)[:, None] + np.outer(at.rise[rows + 1] - at.rise[rows], phase))
    beats -= np.outer(beats[:, -1] - beats[:, 0], phase)
    beats = beats[:, :-1] - beats[:, :-1].mean(axis=1, keepdims=True)
    return beats / np.ptp(beats, axis=1, keepdims=True)


def typical_beat(beats: Floats, duration_ms: float, times_ms: dict[str, float | None]) -> TypicalBeat:
    """The mean of the middle half of the beats at each instant, marked at the given times from the foot."""
    quarter = len(beats) // 4
    beat = np.sort(beats, axis=0)[quarter : len(beats) - quarter].mean(axis=0)
    beat = (beat - beat.min()) / np.ptp(beat)
    grid_ms = np.arange(LENGTH) * duration_ms / LENGTH
    marks = {
        name: Mark(
            POINT_LABELS[name], ms, None if ms is None else float(np.interp(ms, grid_ms, beat, period=duration_ms))
        )
        for name, ms in times_ms.items()
    }
    return TypicalBeat(beat, duration_ms, marks)
