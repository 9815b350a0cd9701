"""Pulse wave velocity from arrival time, less the pre-ejection period measured in the same recording."""

from clinic.recordings.methods.method import Evidence, Family, Inputs, Method, Outcome, Settings
from clinic.recordings.methods.pwv import arrival_course, in_ms, pwv_estimate, withheld
from clinic.recordings.methods.timed import (
    HOW_TO_ADD_CHANNEL,
    midpoint,
    paired_timing,
    path_length_cm,
    recording_inputs,
    require_channels,
    require_measurements,
    signal_inputs,
)
from clinic.recordings.models import Recording
from clinic.recordings.storage import load_channels
from estimation.beats import detect_beats
from estimation.errors import NoResult
from estimation.transit import MeasuredPep, measure_pep, pwv_from_timing

PEP_ROLES = ("impedance", "heart_sounds")


def gather(recording: Recording, evidence: Evidence) -> Inputs:
    facts = {"subject": {"path_length_cm": path_length_cm(recording, evidence)}}
    return recording_inputs(recording, evidence) | signal_inputs(recording, ("ecg", *PEP_ROLES)) | facts


def estimate(inputs: Inputs, settings: Settings) -> Outcome:
    """The PEP is shown even where there is no pulse or path length to turn it into a PWV."""
    pep = _measured(inputs)
    findings = [
        ("PEP from Q onset", f"{in_ms(pep.from_q.mean_s, pep.from_q.sd_s)}, by {pep.source} over {pep.beats} beats"),
        ("PEP from the R peak", f"{in_ms(pep.from_r.mean_s, pep.from_r.sd_s)}, the part taken off arrival time"),
    ]
    try:
        timing = paired_timing(inputs["beats"])
        require_measurements(inputs["subject"])
        pwv = pwv_from_timing(timing, distance_m=inputs["subject"]["path_length_cm"] / 100, pep=pep.from_r)
    except NoResult as reason:
        return Outcome([withheld(inputs, reason)], pep.warnings, findings)
    return Outcome(
        [pwv_estimate(inputs, pwv, timing.arrival_s)], pep.warnings, findings, arrival_course(inputs, pep.from_r)
    )


def _measured(inputs: Inputs) -> MeasuredPep:
    require_channels(inputs, ["ecg"])
    if inputs["channels"].keys().isdisjoint(PEP_ROLES):
        raise NoResult(
            f"The recording has no impedance or heart-sound channel, and this method needs one. {HOW_TO_ADD_CHANNEL}"
        )
    channels = load_channels(inputs)
    beats = detect_beats(ecg=channels["ecg"])
    return measure_pep(r_s=beats.r_s[beats.usable], **channels)


METHOD = Method(
    key="pwv-measured-pep",
    label="PWV, measured PEP",
    description="Path length over arrival time, less the subject's own pre-ejection period, measured beat by beat.",
    family=Family.PWV,
    needs="ECG, pulse, and impedance or heart sounds; path length",
    source=Recording,
    gather=gather,
    estimate=estimate,
    attempts=midpoint,
)
