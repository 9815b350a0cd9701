"""Pulse wave velocity from transit time, or from arrival time less the pre-ejection period (PEP)."""

import math
from dataclasses import dataclass

from estimation.beats.table import LONGEST_ARRIVAL_S
from estimation.errors import InputError, NoResult
from estimation.transit.norms import Pep
from estimation.transit.timing import Timing

SLOWEST_M_S = 3.0
FASTEST_M_S = 25.0
LONGEST_PATH_M = 2.5
LATEST_SHARE_OF_BEAT = 0.8


@dataclass(frozen=True)
class Pwv:
    """Low and high are what ± one SD gives: of PEP, or between two sites of transit time.

    High is None if that leaves no transit time.
    """

    pwv_m_s: float
    low_m_s: float
    high_m_s: float | None
    transit_s: float
    pep_s: float


def pwv_from_timing(timing: Timing, *, distance_m: float, pep: Pep) -> Pwv:
    """For a recording: as `pwv_from_arrival`, but also withheld where the pairing of beats casts doubt on arrival."""
    check_distance(distance_m)
    if timing.arrival_s is None:
        raise NoResult("Arrival time needs both an ECG and a pulse channel.")
    if timing.arrival_doubt and timing.arrival_s <= LONGEST_ARRIVAL_S:
        raise NoResult(f"PWV is withheld. {timing.arrival_doubt}")
    if timing.rr_s is not None and LATEST_SHARE_OF_BEAT * timing.rr_s < timing.arrival_s <= LONGEST_ARRIVAL_S:
        raise NoResult(
            "PWV is withheld: each pulse comes at about the next R peak or after it. Either the monitor has delayed "
            "the pulse channel, or the heart is too fast for a resting pre-ejection period."
        )
    return pwv_from_arrival(timing.arrival_s, distance_m=distance_m, pep=pep)


def pwv_from_arrival(arrival_s: float, *, distance_m: float, pep: Pep) -> Pwv:
    """Distance, from the jugular notch to the sensor, over arrival time less PEP."""
    check_distance(distance_m)
    if not math.isfinite(arrival_s):
        raise NoResult("There is no arrival time.")
    arrival = f"PWV is withheld: the arrival time, {1000 * arrival_s:.0f} ms,"
    if arrival_s > LONGEST_ARRIVAL_S:
        raise NoResult(
            f"{arrival} is longer than a pulse takes to reach any site. The monitor has probably delayed the pulse "
            "channel; PWV needs that delay to be stated."
        )
    transit_s = arrival_s - pep.mean_s
    if transit_s <= 0:
        raise NoResult(
            f"{arrival} is no longer than the pre-ejection period, {1000 * pep.mean_s:.1f} ms. "
            "Check the channels and any stated delay."
        )
    pwv_m_s = distance_m / transit_s
    if not SLOWEST_M_S <= pwv_m_s <= FASTEST_M_S:
        cause = (
            "The monitor may have delayed the pulse channel, or the distance is too short."
            if pwv_m_s < SLOWEST_M_S
            else "The ECG may lag the pulse channel, or the distance or a stated delay is too long."
        )
        raise NoResult(
            f"{arrival} over {100 * distance_m:g} cm gives a speed outside {SLOWEST_M_S:g}–{FASTEST_M_S:g} m/s. {cause}"
        )
    return _with_range(distance_m, transit_s, pep.sd_s, pep.mean_s)


def pwv_from_transit(transit_s: float, *, distance_m: float, sd_s: float = 0.0) -> Pwv:
    """Between two sites, where PEP plays no part. The distance is how much further the pulse travels to the second."""
    check_distance(distance_m)
    if not 0 < transit_s < math.inf:
        raise NoResult("PWV needs a transit time above zero.")
    pwv_m_s = distance_m / transit_s
    if not SLOWEST_M_S <= pwv_m_s <= FASTEST_M_S:
        cause = (
            "The equipment may delay the distal channel, or the distance is too short."
            if pwv_m_s < SLOWEST_M_S
            else "The equipment may delay the proximal channel, or the distance is too long."
        )
        raise NoResult(
            f"PWV is withheld: the transit time, {1000 * transit_s:.0f} ms, over {100 * distance_m:g} cm gives a speed "
            f"outside {SLOWEST_M_S:g}–{FASTEST_M_S:g} m/s. {cause}"
        )
    return _with_range(distance_m, transit_s, sd_s, 0.0)


def _with_range(distance_m: float, transit_s: float, sd_s: float, pep_s: float) -> Pwv:
    high_m_s = distance_m / (transit_s - sd_s) if transit_s > sd_s else None
    return Pwv(distance_m / transit_s, distance_m / (transit_s + sd_s), high_m_s, transit_s, pep_s)


def check_distance(distance_m: float) -> None:
    if not 0 < distance_m <= LONGEST_PATH_M:
        raise InputError(
            f"The distance must be above 0 and at most {100 * LONGEST_PATH_M:g} cm; it is {100 * distance_m:g} cm."
        )
