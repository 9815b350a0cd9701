"""What is measured from a beat's points."""

from dataclasses import dataclass

import numpy as np

from estimation.beats.table import Floats
from estimation.stiffness.shape_points import Points
from estimation.stiffness.shape_wave import Wave, cubic_at


@dataclass(frozen=True)
class Feature:
    label: str
    unit: str  # empty for a ratio, and for the amplitude, which is in the channel's unit
    digits: int


FEATURES = {
    "interval_ms": Feature("Pulse interval", "ms", 0),
    "crest_ms": Feature("Crest time", "ms", 0),
    "systole_ms": Feature("Systole time", "ms", 0),
    "crest_share": Feature("Crest time, share of the beat", "", 3),
    "systole_share": Feature("Systole time, share of the beat", "", 3),
    "amplitude": Feature("Amplitude", "", 3),
    "notch_ms": Feature("Foot to dicrotic notch", "ms", 0),
    "peak_to_diastolic_ms": Feature("Peak to diastolic wave", "ms", 0),
    "stiffness_index_m_s": Feature("Stiffness index", "m/s", 1),
    "reflection_index": Feature("Reflection index", "%", 0),
    "augmentation_index": Feature("Augmentation index", "%", 0),
    "b_a": Feature("Second derivative, b/a", "", 2),
    "c_a": Feature("Second derivative, c/a", "", 2),
    "d_a": Feature("Second derivative, d/a", "", 2),
    "e_a": Feature("Second derivative, e/a", "", 2),
    "ageing_index": Feature("Ageing index", "", 2),
}
POINT_LABELS = {
    "foot": "Foot",
    "rise": "Steepest rise",
    "peak": "Peak",
    "fall": "Steepest fall",
    "notch": "Dicrotic notch",
    "diastolic": "Diastolic wave",
    **{name: f"{name} wave" for name in "abcde"},
}
WHY_ABSENT = {
    reason: keys.split()
    for reason, keys in {
        "no whole beat from foot to foot": "interval_ms crest_share",
        "no steepest fall": "systole_ms",
        "no whole beat with a steepest fall": "systole_share",
        "no dicrotic notch in most beats": "notch_ms",
        "no diastolic peak or inflection in most beats": "peak_to_diastolic_ms stiffness_index_m_s reflection_index",
        "no separate late systolic wave in most beats": "augmentation_index c_a d_a ageing_index",
        "no clear a and b waves in most beats": "b_a",
        "no clear e wave in most beats": "e_a",
    }.items()
}


def measure(wave: Wave, at: Points, length: Floats, height_cm: float | None) -> dict[str, Floats]:
    """Each feature of each beat. `length` runs from foot to foot, in samples."""
    ms = 1000 / wave.rate_hz
    foot, peak, diastolic, early, late = cubic_at(
        wave.level, np.array([at.foot, at.peak, at.diastolic, (at.b + at.c) / 2, at.d])
    )
    a, b, c, d, e = cubic_at(wave.bend, np.array([at.a, at.b, at.c, at.d, at.e]))
    amplitude = peak - foot
    # The c wave parts the early systolic wave from the late one, and the peak belongs to one of them.
    augmentation = np.where(at.peak < at.c, late - peak, peak - early)
    return {
        "interval_ms": length * ms,
        "crest_ms": (at.peak - at.foot) * ms,
        "systole_ms": (at.fall - at.foot) * ms,
        "crest_share": (at.peak - at.foot) / length,
        "systole_share": (at.fall - at.foot) / length,
        "amplitude": amplitude,
        "notch_ms": (at.notch - at.foot) * ms,
        "peak_to_diastolic_ms": (at.diastolic - at.peak) * ms,
        "stiffness_index_m_s": 10 * (height_cm or np.nan) / ((at.diastolic - at.peak) * ms),
        "reflection_index": 100 * (diastolic - foot) / amplitude,
        "augmentation_index": 100 * augmentation / amplitude,
        "b_a": b / a,
        "c_a": c / a,
        "d_a": d / a,
        "e_a": e / a,
        "ageing_index": (b - c - d - e) / a,
    }
