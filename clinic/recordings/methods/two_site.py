"""The methods that time one pulse against another, recorded together at two sites."""

from collections.abc import Callable
from functools import partial

import numpy as np

from clinic.recordings.methods.method import Evidence, Family, Inputs, Method, Outcome, Settings
from clinic.recordings.methods.pwv import course, in_ms, pwv_estimate, withheld
from clinic.recordings.methods.timed import (
    WINDOW_S,
    midpoint,
    moment_at,
    require_channels,
    require_measurements,
    signal_inputs,
    span_inputs,
    window_centres_s,
    window_moments,
)
from clinic.recordings.models import Recording
from clinic.recordings.storage import load_channels
from clinic.studies.models import DeviceEstimate
from estimation.beats.table import Floats
from estimation.errors import NoResult
from estimation.formats import Channel
from estimation.pressure import sameen_sbp
from estimation.transit import TwoSite, foot_to_foot, mirrored_arx, pwv_from_transit

ROLES = ("pulse", "distal")
FEWEST_SEGMENTS = 2
Timer = Callable[[Channel, Channel], TwoSite]


def gather(recording: Recording, evidence: Evidence) -> Inputs:
    delays_s = [recording.stated_delay_s(role) for role in ROLES]
    return span_inputs(recording) | signal_inputs(recording, ROLES) | {"delays_s": delays_s}


def gather_with_distance(recording: Recording, evidence: Evidence) -> Inputs:
    return gather(recording, evidence) | {"subject": {"site_distance_cm": recording.site_distance_cm}}


def _transit(timer: Timer, inputs: Inputs) -> TwoSite:
    require_channels(inputs, ROLES)
    if None in inputs["delays_s"] and any(inputs["delays_s"]):
        raise NoResult("A delay is stated for only one of the two pulses. State it for both, as 0 if there is none.")
    channels = load_channels(inputs)
    # The distal pulse's delay is among its adjustments; the pulse's is the recording's own field.
    return timer(channels["pulse"].adjusted(delay_s=inputs["delays_s"][0]), channels["distal"])


def _findings(transit: TwoSite) -> list[tuple[str, str]]:
    findings = [("Transit time", f"{in_ms(transit.transit_s, transit.sd_s)} over {transit.beats} beats")]
    if transit.ten_percent_s is not None:
        findings.append(("Step response at 10 %", f"{1000 * transit.ten_percent_s:.1f} ms"))
    return findings


def velocity(timer: Timer, inputs: Inputs, settings: Settings) -> Outcome:
    transit = _transit(timer, inputs)
    try:
        require_measurements(inputs["subject"])
        distance_m = inputs["subject"]["site_distance_cm"] / 100
        result = pwv_estimate(inputs, pwv_from_transit(transit.transit_s, distance_m=distance_m, sd_s=transit.sd_s))
    except NoResult as reason:
        return Outcome([withheld(inputs, reason)], transit.warnings, _findings(transit))
    summary = course(
        inputs, lambda at_s: pwv_from_transit(_window(transit, transit.transits_s, at_s), distance_m=distance_m)
    )
    return Outcome([result], transit.warnings, _findings(transit), summary)


def _window(transit: TwoSite, values_s: Floats, centre_s: float) -> float:
    inside = np.abs(transit.time_s - centre_s) < WINDOW_S / 2
    if inside.sum() < FEWEST_SEGMENTS:
        raise NoResult(f"Too few beats are usable at both sites in these {WINDOW_S:g} s.")
    return float(np.median(values_s[inside]))


def sameen(inputs: Inputs, settings: Settings) -> Outcome:
    """An SBP for each window, or one for a recording shorter than that."""
    transit, estimates = _transit(mirrored_arx, inputs), []
    for centre_s in window_centres_s(inputs) or [inputs["duration_s"] / 2]:
        result = DeviceEstimate(taken_at=moment_at(inputs, centre_s))
        try:
            result.transit_s = _window(transit, transit.transits_s, centre_s)
            result.sbp = sameen_sbp(_window(transit, transit.ten_percents_s, centre_s))
        except NoResult as reason:
            result.withheld_reason = str(reason)
        estimates.append(result)
    return Outcome(estimates, transit.warnings, _findings(transit))


def _pwv_method(key: str, label: str, description: str, timer: Timer) -> Method:
    return Method(
        key=key,
        label=label,
        description=description,
        family=Family.PWV,
        needs="Pulse, distal pulse; distance between the sites",
        source=Recording,
        gather=gather_with_distance,
        estimate=partial(velocity, timer),
        attempts=midpoint,
    )


FOOT = _pwv_method(
    "pwv-foot",
    "PWV, foot to foot",
    "The distance between two sites over the time between the feet of their pulses, by intersecting tangents.",
    foot_to_foot,
)
ARX = _pwv_method(
    "pwv-arx",
    "PWV, mirrored ARX",
    "The distance between two sites over the delay of a model fitted to the whole rise of both pulses.",
    mirrored_arx,
)
SAMEEN = Method(
    key="sameen",
    label="SBP from transit time, Sameen equation",
    description=(
        f"SBP alone, for each {WINDOW_S:g} s, from the mirrored ARX transit time by one fixed equation. It was tested "
        "on 17 healthy young people, from the carotid to the toe."
    ),
    family=Family.TWO_SITE_PRESSURE,
    needs="Pulse at the carotid, distal pulse at the toe",
    source=Recording,
    gather=gather,
    estimate=sameen,
    attempts=window_moments,
)
