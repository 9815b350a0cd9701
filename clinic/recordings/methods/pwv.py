"""What the methods that give one pulse wave velocity for a recording share."""

from collections.abc import Callable
from contextlib import suppress

from clinic.recordings.methods.method import Inputs, stamp
from clinic.recordings.methods.timed import WINDOW_S, midpoint, moment_at, paired_beats, window_centres_s
from clinic.studies.models import DeviceEstimate
from estimation.errors import NoResult
from estimation.pressure import window_features
from estimation.transit import Pep, Pwv, pwv_from_arrival

MOST_IN_COURSE = 300


def pwv_estimate(inputs: Inputs, pwv: Pwv, arrival_s: float | None = None) -> DeviceEstimate:
    return DeviceEstimate(
        taken_at=midpoint(inputs)[0],
        pwv_m_s=pwv.pwv_m_s,
        pwv_low_m_s=pwv.low_m_s,
        pwv_high_m_s=pwv.high_m_s,
        arrival_s=arrival_s,
        transit_s=pwv.transit_s,
    )


def course(inputs: Inputs, pwv_at: Callable[[float], Pwv]) -> Inputs:
    """An analysis's summary: PWV in evenly spread windows, for the patient page. One with no result is left out."""
    centres_s, rows = window_centres_s(inputs), []
    for centre_s in centres_s[:: len(centres_s) // MOST_IN_COURSE + 1]:
        with suppress(NoResult):
            pwv = pwv_at(centre_s)
            rows.append([stamp(moment_at(inputs, centre_s)), pwv.pwv_m_s, pwv.low_m_s, pwv.high_m_s])
    return {"pwv_course": rows}


def arrival_course(inputs: Inputs, pep: Pep) -> Inputs:
    beats, distance_m = paired_beats(inputs["beats"]), inputs["subject"]["path_length_cm"] / 100

    def pwv_at(centre_s: float) -> Pwv:
        arrival_s = window_features(beats, centre_s=centre_s, window_s=WINDOW_S).arrival_s
        return pwv_from_arrival(arrival_s, distance_m=distance_m, pep=pep)

    return course(inputs, pwv_at)


def withheld(inputs: Inputs, reason: Exception) -> DeviceEstimate:
    """For a method that has no PWV, but has found something worth showing."""
    return DeviceEstimate(taken_at=midpoint(inputs)[0], withheld_reason=str(reason))


def in_ms(mean_s: float, sd_s: float) -> str:
    return f"{1000 * mean_s:.1f} ms (SD {1000 * sd_s:.1f})"
