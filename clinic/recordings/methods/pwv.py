"""What the methods that give one pulse wave velocity for a recording share."""

from clinic.recordings.methods.method import Inputs
from clinic.recordings.methods.timed import midpoint
from clinic.studies.models import DeviceEstimate
from estimation.transit import Pwv


def pwv_estimate(inputs: Inputs, pwv: Pwv, arrival_s: float | None = None) -> DeviceEstimate:
    return DeviceEstimate(
        taken_at=midpoint(inputs)[0],
        pwv_m_s=pwv.pwv_m_s,
        pwv_low_m_s=pwv.low_m_s,
        pwv_high_m_s=pwv.high_m_s,
        arrival_s=arrival_s,
        transit_s=pwv.transit_s,
    )


def withheld(inputs: Inputs, reason: Exception) -> DeviceEstimate:
    """For a method that has no PWV, but has found something worth showing."""
    return DeviceEstimate(taken_at=midpoint(inputs)[0], withheld_reason=str(reason))


def in_ms(mean_s: float, sd_s: float) -> str:
    return f"{1000 * mean_s:.1f} ms (SD {1000 * sd_s:.1f})"
