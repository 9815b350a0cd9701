"""The shape of a pulse: points and features for each beat, their medians, the typical beat and its harmonics."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from estimation.beats import Beats, detect_beats
from estimation.beats.detection import AFTER_ECTOPIC
from estimation.beats.signals import Mask, Signal
from estimation.beats.table import Floats
from estimation.errors import InputError, NoResult
from estimation.formats.recording import Channel
from estimation.stiffness.shape_features import FEATURES, POINT_LABELS, WHY_ABSENT, Feature, measure
from estimation.stiffness.shape_points import Points, find_points
from estimation.stiffness.shape_typical import Mark, TypicalBeat, resampled_beats, typical_beat
from estimation.stiffness.shape_wave import Wave, filter_block

__all__ = ["FEATURES", "POINT_LABELS", "Feature", "Mark", "Points", "Shape", "TypicalBeat", "analyse_shape"]

HEIGHTS_CM = (30.0, 275.0)
FEW_BEATS = 5
TYPICAL_BEATS = 200  # about this many, spread over the recording, make the typical beat
LONGEST_INTERVAL = 1.6  # times the usual one; a longer one may hide a missed beat


@dataclass(frozen=True, eq=False)
class Shape:
    """Arrays have a row for each usable beat, with NaN where it lacks a point or a feature."""

    points: Points  # in seconds from the channel's first sample
    features: dict[str, Floats]
    medians: dict[str, float | None]
    absent: dict[str, str]  # why, for each median that is None
    typical: TypicalBeat | None  # None without a whole beat from foot to foot
    unit: str  # of the amplitude
    warnings: tuple[str, ...]

    @property
    def beats(self) -> int:
        return len(self.points.foot)

    @property
    def harmonics(self) -> tuple[float, ...] | None:
        return self.typical.harmonics if self.typical else None

    def summary(self) -> dict[str, Any]:
        """Everything but the per-beat arrays, as plain values for JSON."""
        typical = self.typical and {
            "duration_ms": self.typical.duration_ms,
            "samples": self.typical.samples.round(4).tolist(),
            "marks": {name: dict(vars(mark)) for name, mark in self.typical.marks.items()},
        }
        return {
            **self.medians,
            "harmonics": self.harmonics and list(self.harmonics),
            "beats": self.beats,
            "amplitude_unit": self.unit,
            "absent": self.absent,
            "typical": typical,
            "warnings": list(self.warnings),
        }


def analyse_shape(pulse: Channel, beats: Beats | None = None, *, height_cm: float | None = None) -> Shape:
    """Raises NoResult without a usable beat. The stiffness index needs the subject's height.

    Beats are detected afresh, with their warnings, unless `beats` has usable ones on this channel's own clock.
    """
    if height_cm is not None and not HEIGHTS_CM[0] <= height_cm <= HEIGHTS_CM[1]:
        raise InputError(f"The height must be from {HEIGHTS_CM[0]:g} to {HEIGHTS_CM[1]:g} cm; it is {height_cm:g}.")
    warnings: list[str] = []
    if beats is None or not _belong_to(pulse, beats):
        beats = detect_beats(pulse=pulse)
        warnings += beats.warnings
    if not beats.usable.any() and (sound := beats.reason == AFTER_ECTOPIC).any():
        beats = replace(beats, reason=np.where(sound, "", beats.reason))
        warnings.append("Every sound beat follows a doubtful or premature one, which may have changed its shape.")
    if not beats.usable.any():
        reasons, counts = np.unique(beats.reason, return_counts=True)
        raise NoResult(f"No beat is fit for shape analysis. The commonest reason is: {reasons[counts.argmax()]}.")
    times_s, features, resampled = _every_beat(pulse, beats, height_cm)
    count, whole = len(times_s["foot"]), np.isfinite(features["interval_ms"])
    # A beat that the end of a clip cuts short says nothing about whether the pulse has a notch.
    judged = whole if whole.mean() >= 1 / 3 else np.ones(count, dtype=bool)
    medians = {key: _median(values, judged) for key, values in features.items()}
    absent = {key: reason for reason, keys in WHY_ABSENT.items() for key in keys if medians[key] is None}
    if height_cm is None:
        absent["stiffness_index_m_s"] = "the subject's height is not known"
    typical = None
    if resampled and (duration_ms := medians["interval_ms"]):
        marks_ms = {name: _median(1000 * (time_s - times_s["foot"]), judged) for name, time_s in times_s.items()}
        typical = typical_beat(np.concatenate(resampled), duration_ms, marks_ms)
    else:
        warnings.append("Too few beats are whole, from foot to foot, so there is no typical beat and no harmonics.")
    if count < FEW_BEATS:
        warnings.append(f"The shape rests on only {count} beat{'s' * (count > 1)}. A longer recording is steadier.")
    elif count < len(beats) / 2:
        warnings.append(f"Only {count} of {len(beats)} beats are fit for shape analysis.")
    return Shape(Points(**times_s), features, medians, absent, typical, pulse.unit, tuple(warnings))


def _belong_to(pulse: Channel, beats: Beats) -> bool:
    """Whether the channel has its peaks where the beats say. It has not once a delay is taken off their times."""
    rows = np.flatnonzero(beats.usable & np.isfinite(beats.peak_s))
    rows = rows[:: 1 + len(rows) // 100]
    level = pulse.samples.take((beats.peak_s[rows] * pulse.rate_hz).round().astype(np.intp), mode="clip")
    agrees = np.abs(level - beats.peak_level[rows]) < 0.1 * np.abs(beats.peak_level - beats.foot_level)[rows]
    return bool(agrees.sum() > len(rows) / 2)


def _every_beat(
    pulse: Channel, beats: Beats, height_cm: float | None
) -> tuple[dict[str, Floats], dict[str, Floats], list[Floats]]:
    """The times of the points, the features, and some of the beats resampled."""
    found = np.flatnonzero(np.isfinite(beats.slope_s))
    found = found[np.argsort(beats.slope_s[found], kind="stable")]
    rise_s, peak_s, usable = beats.slope_s[found], beats.peak_s[found], beats.usable[found]
    every = 1 + int(usable.sum()) // TYPICAL_BEATS
    times, features, resampled = [], [], []
    for block in Signal.checked(pulse.samples, pulse.rate_hz, name="pulse", flat_s=1.5).blocks():
        inside = slice(*np.searchsorted(rise_s, (block.start + np.array([0, len(block.samples)])) / pulse.rate_hz))
        sample = rise_s[inside] * pulse.rate_hz - block.start
        wanted = usable[inside] & (sample >= block.own_from) & (sample < block.own_to)
        if not wanted.any():
            continue
        usual_s = float(np.median(np.diff(rise_s[inside] if len(sample) > 1 else rise_s)))
        wave = filter_block(block, pulse.rate_hz, 1 / usual_s, -1.0 if beats.pulse_inverted else 1.0)
        near_rise, to_peak = rise_s[inside] - wave.start_s, peak_s[inside] - rise_s[inside]
        at = find_points(wave, near_rise * wave.rate_hz, to_peak * wave.rate_hz)
        wanted &= np.isfinite(at.peak - at.foot)
        length = _lengths(wave, at, usable[inside])
        times.append({name: wave.start_s + where[wanted] / wave.rate_hz for name, where in vars(at).items()})
        features.append({key: values[wanted] for key, values in measure(wave, at, length, height_cm).items()})
        if len(whole := np.flatnonzero(wanted & np.isfinite(length))[::every]):
            resampled.append(resampled_beats(wave, at, whole))
    if not any(len(part["foot"]) for part in times):
        raise NoResult("No usable beat has both its foot and its peak inside the recording.")
    return _joined(times), _joined(features), resampled


def _lengths(wave: Wave, at: Points, usable: Mask) -> Floats:
    """From each foot to the next, if that belongs to a usable beat or at least comes on time."""
    length = np.diff(at.foot, append=np.nan)
    relative = length / wave.beat
    trusted = np.where(np.r_[usable[1:], False], relative < LONGEST_INTERVAL, np.abs(relative - 1) < 0.15)
    return np.where(trusted, length, np.nan)


def _joined(parts: list[dict[str, Floats]]) -> dict[str, Floats]:
    return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}


def _median(values: Floats, judged: Mask) -> float | None:
    there = np.isfinite(values)
    return float(np.median(values[there])) if there[judged].mean() >= 0.5 else None
