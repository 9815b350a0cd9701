"""One pulse wave velocity for a recording, from its mean arrival time less the group's pre-ejection period."""

from clinic.recordings.methods.method import Evidence, Inputs, Method, Outcome, Settings
from clinic.recordings.methods.timed import midpoint, paired_detection, recording_inputs
from clinic.recordings.models import Recording
from clinic.studies.models import DeviceEstimate
from estimation.errors import NoResult
from estimation.transit import Timing, group_pep, pwv_from_timing


def gather(recording: Recording, evidence: Evidence) -> Inputs:
    subject = evidence.subject
    facts = {"age": subject.age, "path_length_cm": subject.path_length_cm, "risk_factors": bool(subject.conditions)}
    return recording_inputs(recording, evidence) | {"subject": facts}


def estimate(inputs: Inputs, settings: Settings) -> Outcome:
    timing, facts = Timing(**paired_detection(inputs["beats"]).timing), inputs["subject"]
    if missing := [label for name, label in (("age", "age"), ("path_length_cm", "path length")) if facts[name] is None]:
        raise NoResult(f"PWV needs the subject's {' and '.join(missing)}. Edit the subject, and it is computed again.")
    pep = group_pep(facts["age"], risk_factors=facts["risk_factors"])
    pwv = pwv_from_timing(timing, distance_m=facts["path_length_cm"] / 100, pep=pep)
    result = DeviceEstimate(
        taken_at=midpoint(inputs)[0],
        pwv_m_s=pwv.pwv_m_s,
        pwv_low_m_s=pwv.low_m_s,
        pwv_high_m_s=pwv.high_m_s,
        arrival_s=timing.arrival_s,
        transit_s=pwv.transit_s,
    )
    return Outcome([result])


METHOD = Method(
    key="pwv-group-pep",
    label="PWV, group PEP correction",
    description=(
        "Pulse wave velocity from an ECG and a pulse: path length over arrival time, less the pre-ejection period "
        "usual for the subject's age and conditions."
    ),
    source=Recording,
    gather=gather,
    estimate=estimate,
    attempts=midpoint,
)
