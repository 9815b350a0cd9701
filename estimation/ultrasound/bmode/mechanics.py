"""An artery's pulsation and, with a cuff reading, its stiffness and pressure waveform (Říha, Chmelař, Číž)."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from estimation.errors import InputError, NoResult
from estimation.pressure.physiology import physiological
from estimation.transit.velocity import FASTEST_M_S, SLOWEST_M_S
from estimation.ultrasound.bmode.track import Track
from estimation.ultrasound.bmode.wall_beats import Beat, Curve, find_rhythm

BLOOD_KG_M3 = 1060.0
PA_PER_MMHG = 133.322
_LEAST_DISTENSION_PX = 0.05
_PULSATION_RANGE = (0.005, 0.6)
_DIAMETER_RANGE_MM = (0.5, 60.0)


@dataclass(frozen=True, eq=False)
class Pulsation:
    """Lengths are in `unit` and areas in its square: millimetres with a scale, else pixels."""

    time_s: Curve
    diameter: Curve
    beats: tuple[Beat, ...]
    heart_rate_bpm: float
    diastolic_diameter: float
    systolic_diameter: float
    mm_per_px: float | None

    @property
    def unit(self) -> str:
        return "px" if self.mm_per_px is None else "mm"

    @property
    def area(self) -> Curve:
        return math.pi / 4 * self.diameter**2

    @property
    def diastolic_area(self) -> float:
        return math.pi / 4 * self.diastolic_diameter**2

    @property
    def systolic_area(self) -> float:
        return math.pi / 4 * self.systolic_diameter**2

    @property
    def distension(self) -> float:
        return self.systolic_diameter - self.diastolic_diameter

    @property
    def relative_pulsation(self) -> float:
        """The rise in area as a share of the diastolic area."""
        return self.systolic_area / self.diastolic_area - 1


@dataclass(frozen=True, eq=False)
class Waveform:
    """Pressure in each frame, with changes slower than a beat removed, and that of the average beat, in mmHg."""

    time_s: Curve
    pressure_mmhg: Curve
    sbp: float
    dbp: float
    map: float


@dataclass(frozen=True, eq=False)
class Mechanics:
    """`waveform` returns the cuff's SBP and DBP by construction, so it must never be scored against that cuff."""

    peterson_kpa: float
    distensibility_per_kpa: float
    pwv_m_s: float | None
    pwv_withheld: str  # the reason, where there is no PWV
    waveform: Waveform
    mmhg_per_log_area: float
    diastolic_area_mm2: float | None


def pulsation(track: Track, *, rate_hz: float, mm_per_px: float | None = None) -> Pulsation:
    """NoResult without a credible pulse; the track's own curve can still be shown."""
    for name, value in (("frame rate", rate_hz), ("scale", mm_per_px)):
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"The {name} must be a number above zero.")
    rhythm = find_rhythm(track.diameter_px, rate_hz)
    scale = mm_per_px or 1.0
    found = Pulsation(
        time_s=np.arange(len(track.diameter_px)) / rate_hz,
        diameter=scale * track.diameter_px,
        beats=rhythm.beats,
        heart_rate_bpm=60 / rhythm.period_s,
        diastolic_diameter=scale * rhythm.diastolic_px,
        systolic_diameter=scale * rhythm.systolic_px,
        mm_per_px=mm_per_px,
    )
    if found.distension < _LEAST_DISTENSION_PX * scale or found.relative_pulsation < _PULSATION_RANGE[0]:
        raise NoResult("The pulsation is too small to tell from the video's own flicker. Zoom in on the artery.")
    if found.relative_pulsation > _PULSATION_RANGE[1]:
        raise NoResult(
            f"The area changes by {100 * found.relative_pulsation:.0f} % a beat, which is too much for an artery. "
            "This may be a vein."
        )
    if mm_per_px and not _DIAMETER_RANGE_MM[0] <= found.diastolic_diameter <= _DIAMETER_RANGE_MM[1]:
        raise NoResult(f"A diameter of {found.diastolic_diameter:.3g} mm is not credible. Check the scale.")
    return found


def wall_mechanics(pulsation: Pulsation, *, sbp: float, dbp: float) -> Mechanics:
    """From a cuff reading in mmHg taken with the clip. Only ratios of size enter, so no scale is needed."""
    try:
        physiological(sbp, dbp, source="The cuff reading")
    except NoResult as error:
        raise InputError(str(error)) from error
    pulse_pa = (sbp - dbp) * PA_PER_MMHG
    distensibility_per_pa = pulsation.relative_pulsation / pulse_pa
    pwv_m_s = 1 / math.sqrt(BLOOD_KG_M3 * distensibility_per_pa)
    withheld = ""
    if not SLOWEST_M_S <= pwv_m_s <= FASTEST_M_S:
        withheld = (
            f"Local PWV is withheld: it falls outside {SLOWEST_M_S:g} to {FASTEST_M_S:g} m/s, as the pulsation is too "
            f"{'large' if pwv_m_s < SLOWEST_M_S else 'small'} for the cuff's pulse pressure. Check both."
        )
    # ρ PWV² of eq. 2.8, with Bramwell–Hill integrated over the beat so that the waveform meets both cuff pressures.
    slope = (sbp - dbp) / math.log1p(pulsation.relative_pulsation)
    return Mechanics(
        peterson_kpa=pulse_pa / 1000 * pulsation.diastolic_diameter / pulsation.distension,
        distensibility_per_kpa=1000 * distensibility_per_pa,
        pwv_m_s=None if withheld else pwv_m_s,
        pwv_withheld=withheld,
        waveform=_waveform(pulsation, dbp, pulsation.diastolic_area, slope),
        mmhg_per_log_area=slope,
        diastolic_area_mm2=pulsation.diastolic_area if pulsation.mm_per_px else None,
    )


def pressure_from_area(pulsation: Pulsation, calibration: Mechanics) -> Waveform:
    """Pressure in a later clip of the same artery, at the same place and in the same view."""
    if pulsation.mm_per_px is None or calibration.diastolic_area_mm2 is None:
        raise NoResult("Pressure from area needs a scale for both this clip and the calibration clip.")
    if calibration.pwv_m_s is None:
        raise NoResult(f"The calibration clip cannot be used. {calibration.pwv_withheld}")
    waveform = _waveform(
        pulsation, calibration.waveform.dbp, calibration.diastolic_area_mm2, calibration.mmhg_per_log_area
    )
    physiological(waveform.sbp, waveform.dbp, source="The artery's area")
    return waveform


def _waveform(pulsation: Pulsation, base_mmhg: float, base_area: float, slope: float) -> Waveform:
    # A probe's drift changes the area by as much as a pulse does, and would read as tens of mmHg.
    log_area, starts = np.log(pulsation.area), np.array([beat.diastolic_frame for beat in pulsation.beats])
    levels = [log_area[start:end].mean() for start, end in pairwise(starts)]
    drift = np.interp(np.arange(len(log_area)), (starts[:-1] + starts[1:]) / 2, levels - np.mean(levels))
    pressure = base_mmhg + slope * (log_area - drift - math.log(base_area))
    sbp, dbp = (
        base_mmhg + slope * math.log(area / base_area) for area in (pulsation.systolic_area, pulsation.diastolic_area)
    )
    whole_beats = pressure[pulsation.beats[0].diastolic_frame : pulsation.beats[-1].diastolic_frame]
    return Waveform(pulsation.time_s, pressure, sbp, dbp, float(whole_beats.mean()))
