"""The pre-ejection period (PEP), measured from thoracic impedance or heart sounds."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from estimation.beats.table import Floats
from estimation.errors import NoResult
from estimation.formats.recording import Channel
from estimation.transit.ejection import b_points_s, ejection_wave, first_sounds_s, loudness, q_onset_s
from estimation.transit.ensemble import GROUP_BEATS
from estimation.transit.norms import Pep
from estimation.transit.timing import FEWEST_BEATS, trimmed
from estimation.transit.waves import Wave

FEWEST_PEP_BEATS = 5
LEAST_CLEAR_SHARE = 0.3
POSSIBLE_S = (0.04, 0.22)  # from Q onset
HEART_SOUND_DOUBT_S = 0.025  # an allowance, about half the length of the loud part of S1
HEART_SOUND_WARNING = (
    "The middle of the loudest part of the first heart sound stands for the opening of the aortic valve. That sound "
    f"begins earlier, as the mitral valve shuts, so this PEP may be out by {1000 * HEART_SOUND_DOUBT_S:.0f} ms or "
    "more, and is likelier too short than too long."
)


class PepSource(StrEnum):
    IMPEDANCE = "impedance"
    HEART_SOUNDS = "heart sounds"


LOWEST_RATE_HZ = {PepSource.IMPEDANCE: 100.0, PepSource.HEART_SOUNDS: 250.0}
LANDMARK = {PepSource.IMPEDANCE: "ejection wave", PepSource.HEART_SOUNDS: "first heart sound"}


@dataclass(frozen=True, eq=False)
class MeasuredPep:
    """PEP as physiologists give it, from Q onset, and as arrival time needs it, from the R peak.

    Means and SDs are without the lowest and highest 10 %. The series have a value for each beat that was measured.
    """

    source: PepSource
    from_q: Pep
    from_r: Pep  # for `pwv_from_timing`; with heart sounds its SD includes the doubt about the valve's opening
    time_s: Floats  # the R peaks
    beats_from_q_s: Floats
    beats_from_r_s: Floats
    warnings: tuple[str, ...] = ()

    @property
    def beats(self) -> int:
        return len(self.time_s)


def measure_pep(
    *, ecg: Channel, r_s: ArrayLike, impedance: Channel | None = None, heart_sounds: Channel | None = None
) -> MeasuredPep:
    """`r_s` holds the R peaks to use; NaN is skipped. Given both channels, heart sounds serve if impedance fails."""
    peaks_s = np.asarray(r_s, dtype=np.float64)
    peaks_s = np.unique(peaks_s[np.isfinite(peaks_s)])
    if len(peaks_s) < FEWEST_PEP_BEATS:
        raise NoResult(f"A measured PEP needs {FEWEST_PEP_BEATS} usable R peaks, and there are {len(peaks_s)}.")
    failures: list[str] = []
    for source, channel in ((PepSource.IMPEDANCE, impedance), (PepSource.HEART_SOUNDS, heart_sounds)):
        if channel is not None:
            try:
                measured = _measure(ecg, peaks_s, channel, source)
                return replace(measured, warnings=(*failures, *measured.warnings))
            except NoResult as failure:
                failures.append(str(failure))
    raise NoResult(" ".join(failures) or "A measured PEP needs an impedance or a heart-sound channel.")


def _measure(ecg: Channel, r_s: Floats, channel: Channel, source: PepSource) -> MeasuredPep:
    _check_channel(channel, source)
    groups = np.array_split(r_s, max(1, len(r_s) // GROUP_BEATS))
    if source is PepSource.IMPEDANCE:
        (wave, warnings), locate, doubt_s = ejection_wave(channel, r_s), b_points_s, 0.0
    else:
        wave, warnings, locate, doubt_s = loudness(channel), (HEART_SOUND_WARNING,), first_sounds_s, HEART_SOUND_DOUBT_S
    from_r_s = np.concatenate([locate(wave, group) for group in groups])
    needed = max(FEWEST_PEP_BEATS, math.ceil(LEAST_CLEAR_SHARE * len(r_s)))
    if (clear := np.isfinite(from_r_s).sum()) < needed:
        raise NoResult(
            f"{channel.name} shows a clear {LANDMARK[source]} after {clear} of {len(r_s)} R peaks, and a measured PEP "
            f"needs {needed}. Check the sensor, and that the channel keeps time with the ECG."
        )
    smooth_ecg = Wave.band(ecg, 0, 40.0)
    from_q_s = from_r_s + np.concatenate([np.full(len(group), q_onset_s(smooth_ecg, group)) for group in groups])
    kept = np.isfinite(from_q_s)
    if kept.sum() < FEWEST_PEP_BEATS:
        raise NoResult(f"{ecg.name} shows no clear start to its QRS complex, so PEP cannot be measured.")
    from_q, (mean_s, sd_s) = Pep("measured", *trimmed(from_q_s[kept])), trimmed(from_r_s[kept])
    if not POSSIBLE_S[0] <= from_q.mean_s <= POSSIBLE_S[1]:
        raise NoResult(
            f"{channel.name} gives a PEP of {1000 * from_q.mean_s:.0f} ms from Q onset, outside "
            f"{1000 * POSSIBLE_S[0]:.0f}–{1000 * POSSIBLE_S[1]:.0f} ms. It may not keep time with the ECG."
        )
    if kept.sum() < FEWEST_BEATS:
        warnings += (f"The measured PEP rests on only {kept.sum()} beats; {FEWEST_BEATS} or more are advised.",)
    from_r = Pep("measured", mean_s, math.hypot(sd_s, doubt_s))
    return MeasuredPep(source, from_q, from_r, r_s[kept], from_q_s[kept], from_r_s[kept], warnings)


def _check_channel(channel: Channel, source: PepSource) -> None:
    if channel.rate_hz < LOWEST_RATE_HZ[source]:
        raise NoResult(
            f"{channel.name} is sampled at {channel.rate_hz:g} Hz; "
            f"PEP from {source} needs at least {LOWEST_RATE_HZ[source]:g} Hz."
        )
    valid = channel.samples[np.isfinite(channel.samples)]
    if not len(valid) or valid.min() == valid.max():
        raise NoResult(f"{channel.name} is flat or missing: check that the sensor was connected.")
