"""One pulse wave velocity for a recording, from its mean arrival time less the group's pre-ejection period."""

from clinic.recordings.methods.method import Evidence, Family, Inputs, Method, Outcome, Settings
from clinic.recordings.methods.pwv import arrival_course, pwv_estimate
from clinic.recordings.methods.timed import (
    midpoint,
    paired_timing,
    path_length_cm,
    recording_inputs,
    require_measurements,
)
from clinic.recordings.models import Recording
from estimation.transit import group_pep, pwv_from_timing


def gather(recording: Recording, evidence: Evidence) -> Inputs:
    subject = evidence.subject
    facts = {
        "age": subject.age,
        "path_length_cm": path_length_cm(recording, evidence),
        "risk_factors": bool(subject.conditions),
    }
    return recording_inputs(recording, evidence) | {"subject": facts}


def estimate(inputs: Inputs, settings: Settings) -> Outcome:
    timing, facts = paired_timing(inputs["beats"]), inputs["subject"]
    require_measurements(facts)
    pep = group_pep(facts["age"], risk_factors=facts["risk_factors"])
    pwv = pwv_from_timing(timing, distance_m=facts["path_length_cm"] / 100, pep=pep)
    return Outcome([pwv_estimate(inputs, pwv, timing.arrival_s)], summary=arrival_course(inputs, pep))


METHOD = Method(
    key="pwv-group-pep",
    label="PWV, group PEP correction",
    description=(
        "Path length over arrival time, less the pre-ejection period usual for the subject's age and conditions."
    ),
    family=Family.PWV,
    needs="ECG, pulse; path length, age",
    source=Recording,
    gather=gather,
    estimate=estimate,
    attempts=midpoint,
)
