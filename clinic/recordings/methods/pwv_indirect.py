"""Pulse wave velocity from two recordings of one session, each at its own site and against its own ECG."""

from clinic.recordings.methods.method import Evidence, Family, Inputs, Method, Outcome, Settings
from clinic.recordings.methods.pwv import in_ms, pwv_estimate
from clinic.recordings.methods.timed import (
    SAME_SITE_CM,
    is_timed,
    midpoint,
    paired_timing,
    path_length_cm,
    recording_inputs,
    require_comparable,
    require_measurements,
)
from clinic.recordings.models import Recording
from estimation.errors import NoResult
from estimation.transit import indirect_transit, pwv_from_transit


def gather(recording: Recording, evidence: Evidence) -> Inputs:
    """The estimate belongs to the further site. Of the recordings at nearer ones, it takes the closest in time."""
    own_cm = path_length_cm(recording, evidence)
    inputs = recording_inputs(recording, evidence) | {"subject": {"path_length_cm": own_cm}}
    if own_cm is None or not is_timed(recording):
        return inputs
    lengths_cm = {
        other: length_cm
        for other in evidence.recordings
        if other.session_id == recording.session_id and is_timed(other)
        if (length_cm := path_length_cm(other, evidence)) and abs(length_cm - own_cm) >= SAME_SITE_CM
    }
    if nearer := [other for other, length_cm in lengths_cm.items() if length_cm < own_cm]:
        partner = min(nearer, key=lambda other: abs(other.span[0] - recording.span[0]))
        place = {"recording": partner.pk, "path_length_cm": lengths_cm[partner]}
        return inputs | {"nearer": recording_inputs(partner, evidence) | place}
    return inputs | {"is_nearest": bool(lengths_cm)}


def estimate(inputs: Inputs, settings: Settings) -> Outcome:
    if inputs.get("is_nearest"):
        return Outcome([], findings=[("Nearer site", "the PWV is given with the recording of the further site")])
    far = paired_timing(inputs["beats"])
    require_measurements(inputs["subject"])
    if (nearer := inputs.get("nearer")) is None:
        raise NoResult(
            "This method needs a second recording of an ECG and a pulse in the same session, with a path length that "
            f"differs by {SAME_SITE_CM:g} cm or more. Upload it, and give each recording its own path length."
        )
    require_comparable(nearer, inputs)
    try:
        near = paired_timing(nearer["beats"])
    except NoResult as reason:
        raise NoResult(f"The recording of the nearer site cannot be used. {reason}") from None
    transit = indirect_transit(near, far)
    distance_cm = inputs["subject"]["path_length_cm"] - nearer["path_length_cm"]
    pwv = pwv_from_transit(transit.transit_s, distance_m=distance_cm / 100, sd_s=transit.sd_s)
    findings = [("Transit time", f"{in_ms(transit.transit_s, transit.sd_s)} over {distance_cm:g} cm")]
    return Outcome([pwv_estimate(inputs, pwv, far.arrival_s)], transit.warnings, findings)


METHOD = Method(
    key="pwv-indirect",
    label="PWV, indirect two-point",
    description=(
        "One sensor, moved from one site to another: the difference in path length over the difference in arrival "
        "time, in which the pre-ejection period cancels."
    ),
    family=Family.PWV,
    needs="Two recordings of ECG and pulse in one session; a path length for each",
    source=Recording,
    gather=gather,
    estimate=estimate,
    attempts=midpoint,
)
