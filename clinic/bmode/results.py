"""Reading what tracking found, and what a cuff reference adds to it."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from datetime import timedelta
from typing import Any

import numpy as np

from clinic.bmode.models import Clip
from clinic.recordings.models import Analysis, Kind
from clinic.studies.models import CuffReference, Subject
from estimation.errors import InputError, NoResult
from estimation.ultrasound.bmode.mechanics import Mechanics, Pulsation, wall_mechanics
from estimation.ultrasound.bmode.track import Track
from estimation.ultrasound.bmode.wall_beats import Beat

REFERENCE_WITHIN_MIN = 30
NO_REFERENCE = (
    "Stiffness and pressure need a cuff reference. Add one to this session, with SBP, DBP and a time within "
    f"{REFERENCE_WITHIN_MIN} min of the clip."
)
_FIGURES = ("heart_rate_bpm", "diastolic_diameter", "systolic_diameter", "mm_per_px")


@dataclass(frozen=True)
class Artery:
    """A clip's results. `missing` says why there is no local PWV, where there is none."""

    clip: Clip
    pulsation: Pulsation
    reference: CuffReference | None
    mechanics: Mechanics | None
    missing: str
    caution: str
    warnings: list[str]

    @property
    def rise_percent(self) -> float:
        return 100 * self.pulsation.relative_pulsation

    @property
    def distensibility_per_mpa(self) -> float | None:
        """The same number as in the customary 10⁻³/kPa."""
        return 1000 * self.mechanics.distensibility_per_kpa if self.mechanics else None


def summarise(found: Pulsation) -> dict[str, Any]:
    """All but the curves, which the track holds."""
    return {name: getattr(found, name) for name in _FIGURES} | {"beats": [asdict(beat) for beat in found.beats]}


def track_of(tracking: Analysis) -> Track:
    with tracking.result_file.open("rb") as content:
        return Track.from_bytes(content.read())


def pulsation_of(tracking: Analysis) -> Pulsation:
    if "pulsation" not in tracking.summary:
        raise NoResult(f"The B-mode clip gave no pulsation. {tracking.reason}".strip())
    stored, diameter_px = tracking.summary["pulsation"], track_of(tracking).diameter_px
    return Pulsation(
        time_s=np.arange(len(diameter_px)) / tracking.settings["rate_hz"],
        diameter=diameter_px * (stored["mm_per_px"] or 1),
        beats=tuple(Beat(**beat) for beat in stored["beats"]),
        **{name: stored[name] for name in _FIGURES},
    )


def diameters_mm(tracking: Analysis) -> tuple[float, float]:
    """Systolic, then diastolic."""
    found = pulsation_of(tracking)
    if found.mm_per_px is None:
        raise NoResult("The B-mode clip has no scale. Open the clip, change its marking and measure the scale.")
    return found.systolic_diameter, found.diastolic_diameter


def nearest_reference(clip: Clip, references: Iterable[CuffReference]) -> CuffReference | None:
    usable = (
        each
        for each in references
        if each.session_id == clip.session_id and each.taken_at and each.sbp is not None and each.dbp is not None
        if _gap(clip, each) <= timedelta(minutes=REFERENCE_WITHIN_MIN)
    )
    return min(usable, key=lambda each: _gap(clip, each), default=None)


def _gap(clip: Clip, reference: CuffReference) -> timedelta:
    assert reference.taken_at is not None
    return abs(reference.taken_at - clip.midpoint)


def gap_caution(clip: Clip, reference: CuffReference) -> str:
    gap_s = _gap(clip, reference).total_seconds()
    if gap_s <= clip.study.pairing_window_s:
        return ""
    return f"The cuff reference is {gap_s / 60:.1f} min from the clip, and the pressure may have changed meanwhile."


def artery_of(tracking: Analysis, references: Iterable[CuffReference]) -> Artery:
    clip, found = tracking.clip, pulsation_of(tracking)
    assert clip is not None
    mechanics, missing, caution = None, NO_REFERENCE, ""
    if reference := nearest_reference(clip, references):
        assert reference.sbp is not None and reference.dbp is not None  # noqa: PT018
        try:
            mechanics = wall_mechanics(found, sbp=reference.sbp, dbp=reference.dbp)
            missing, caution = mechanics.pwv_withheld, gap_caution(clip, reference)
        except (InputError, NoResult) as reason:
            missing = str(reason)
    return Artery(clip, found, reference, mechanics, missing, caution, tracking.warnings)


def arteries_of(subject: Subject) -> list[Artery]:
    """Every clip of a subject that gave a pulsation, in time order."""
    trackings = Analysis.objects.filter(
        session__subject=subject, kind=Kind.TRACKING, superseded=False, summary__has_key="pulsation"
    )
    references = CuffReference.objects.valid().filter(session__subject=subject)
    ordered = trackings.select_related("clip__study").order_by("clip__started_at")
    return [artery_of(tracking, references) for tracking in ordered]
