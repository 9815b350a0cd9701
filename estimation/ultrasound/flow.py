"""Velocity from a Doppler shift, and diameter from the time between the wall echoes."""

import math
from dataclasses import dataclass

from estimation.errors import InputError, NoResult

SOUND_M_S = 1540.0
ADVISED_ANGLE_DEG = 60.0
STEEPEST_ANGLE_DEG = 80.0  # here one degree of error is already a tenth of the velocity
FASTEST_BLOOD_M_S = 8.0
DIAMETER_RANGE_M = (0.0003, 0.06)


@dataclass(frozen=True, slots=True)
class Flow:
    """The blood's speed and the artery's diameter at one moment of the beat."""

    velocity_m_s: float
    diameter_m: float


def velocity_m_s(shift_hz: float, *, carrier_hz: float, angle_deg: float) -> float:
    """V = c Δf / (2 f cos θ), with the sign of the shift. θ lies between the beam and the artery."""
    if not math.isfinite(shift_hz):
        raise InputError("The Doppler shift must be a number.")
    if not 0 < carrier_hz < math.inf:
        raise InputError("The carrier frequency must be above zero.")
    if not 0 <= angle_deg <= 90:
        raise InputError(f"The Doppler angle must be from 0° to 90°, not {angle_deg:g}°.")
    if angle_deg > STEEPEST_ANGLE_DEG:
        raise NoResult(
            f"At {angle_deg:g}° the beam is almost square to the flow, so the shift says too little about velocity. "
            f"Measure again at {ADVISED_ANGLE_DEG:g}° or less."
        )
    return SOUND_M_S * shift_hz / (2 * carrier_hz * math.cos(math.radians(angle_deg)))


def angle_warning(angle_deg: float) -> str:
    """Empty at 60° or less."""
    if angle_deg <= ADVISED_ANGLE_DEG:
        return ""
    warning = f"The Doppler angle of {angle_deg:g}° is above {ADVISED_ANGLE_DEG:g}°"
    if angle_deg > STEEPEST_ANGLE_DEG:
        return f"{warning}, and too steep to give a velocity."
    error_percent = 100 * math.tan(math.radians(angle_deg)) * math.radians(1)
    return f"{warning}: each degree of error in it changes the velocity by about {error_percent:.0f} %."


def diameter_m(echo_s: float) -> float:
    """d = c Δt / 2, from the time between the echoes of the near and far walls."""
    if not 0 < echo_s < math.inf:
        raise InputError("The time between the wall echoes must be above zero.")
    return SOUND_M_S * echo_s / 2


def require_arterial(flow: Flow, moment: str) -> None:
    """Refuse a flow that no artery carries, such as one typed in the wrong unit."""
    if not 0 < flow.velocity_m_s <= FASTEST_BLOOD_M_S:
        raise NoResult(
            f"The {moment} velocity is {flow.velocity_m_s:.3g} m/s. "
            f"The formula needs forward flow, of at most {FASTEST_BLOOD_M_S:g} m/s."
        )
    narrowest_m, widest_m = DIAMETER_RANGE_M
    if not narrowest_m <= flow.diameter_m <= widest_m:
        raise NoResult(
            f"The {moment} diameter is {1000 * flow.diameter_m:.3g} mm, outside the range of arteries, "
            f"{1000 * narrowest_m:g} to {1000 * widest_m:g} mm. Check its unit."
        )
