"""The indirect two-point method: two recordings, at two sites, each against its own ECG."""

import math

import numpy as np

from estimation.beats.table import LONGEST_ARRIVAL_S
from estimation.errors import NoResult
from estimation.transit.timing import Timing
from estimation.transit.two_site import SHORTEST_TRANSIT_S, TwoSite

PEP_S_PER_BPM = 0.0004  # about how much PEP shortens as the resting heart rate rises
HEART_RATES_DIFFER_BPM = 5.0


def indirect_transit(near: Timing, far: Timing) -> TwoSite:
    """The difference of the arrival times, in which PEP cancels. `beats` is the lesser of the two counts."""
    near_s, near_sd_s = _arrival(near, "nearer")
    far_s, far_sd_s = _arrival(far, "further")
    transit_s = far_s - near_s
    arrivals = (
        f"The pulse arrives after {1000 * near_s:.0f} ms at the nearer site and {1000 * far_s:.0f} ms at the further"
    )
    error_s = math.hypot(near_sd_s / math.sqrt(near.beats), far_sd_s / math.sqrt(far.beats))
    if abs(transit_s) < max(SHORTEST_TRANSIT_S, 2 * error_s):
        raise NoResult(f"{arrivals}: no difference can be measured. Check that the recordings are from two sites.")
    if transit_s < 0:
        raise NoResult(f"{arrivals}. The recordings are probably swapped.")
    if near_s <= LONGEST_ARRIVAL_S < far_s:
        raise NoResult(
            f"{arrivals}, longer than it takes to reach any site. The monitor has probably delayed the pulse channel; "
            "transit time needs that delay to be stated."
        )
    warnings = _heart_rate_warnings(near, far, transit_s)
    if near_s > LONGEST_ARRIVAL_S:
        warnings += ("The monitor has delayed both pulses. The result holds only if it delayed them equally.",)
    sd_s = math.hypot(near_sd_s, far_sd_s)
    return TwoSite(transit_s, sd_s, min(near.beats, far.beats), np.empty(0), np.empty(0), warnings)


def _arrival(timing: Timing, site: str) -> tuple[float, float]:
    if timing.arrival_s is None or timing.arrival_sd_s is None:
        raise NoResult(f"The recording at the {site} site needs both an ECG and a pulse channel.")
    if timing.arrival_doubt:
        raise NoResult(f"The recording at the {site} site gives no sure arrival time. {timing.arrival_doubt}")
    return timing.arrival_s, timing.arrival_sd_s


def _heart_rate_warnings(near: Timing, far: Timing, transit_s: float) -> tuple[str, ...]:
    if near.rr_s is None or far.rr_s is None:
        return ("The two heart rates could not be compared, so the pre-ejection period may not cancel.",)
    near_bpm, far_bpm = 60 / near.rr_s, 60 / far.rr_s
    if abs(near_bpm - far_bpm) <= HEART_RATES_DIFFER_BPM:
        return ()
    error_s = PEP_S_PER_BPM * abs(near_bpm - far_bpm)
    return (
        f"The heart rate was {near_bpm:.0f} a minute at the nearer site and {far_bpm:.0f} at the further, so the "
        f"pre-ejection period may not cancel. Transit time may be out by {1000 * error_s:.0f} ms "
        f"({error_s / transit_s:.0%}) or more.",
    )
