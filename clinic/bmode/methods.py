"""Local pulse wave velocity as a built-in method. It gives no pressure, which would only repeat the cuff's."""

from datetime import datetime

from clinic.bmode.models import Clip
from clinic.bmode.results import NO_REFERENCE, REFERENCE_WITHIN_MIN, gap_caution, nearest_reference, pulsation_of
from clinic.recordings.methods.method import (
    Evidence,
    Family,
    Inputs,
    Method,
    Outcome,
    Settings,
    calibration_inputs,
    stamp,
)
from clinic.recordings.models import Analysis
from clinic.studies.models import DeviceEstimate
from estimation.errors import NoResult
from estimation.ultrasound.bmode.mechanics import wall_mechanics


def gather(clip: Clip, evidence: Evidence) -> Inputs:
    inputs: Inputs = {"taken_at": stamp(clip.midpoint), "tracking": evidence.trackings[clip.pk], "calibrations": []}
    if reference := nearest_reference(clip, evidence.references):
        inputs |= {"calibrations": [calibration_inputs(reference)], "caution": gap_caution(clip, reference)}
    return inputs


def attempts(inputs: Inputs) -> list[datetime]:
    return [datetime.fromisoformat(inputs["taken_at"])]


def local_pwv(inputs: Inputs, settings: Settings) -> Outcome:
    tracking = Analysis.objects.get(pk=inputs["tracking"])
    found = pulsation_of(tracking)
    if not inputs["calibrations"]:
        raise NoResult(NO_REFERENCE)
    (reading,) = inputs["calibrations"]
    mechanics = wall_mechanics(found, sbp=reading["sbp"], dbp=reading["dbp"])
    if mechanics.pwv_m_s is None:
        raise NoResult(mechanics.pwv_withheld)
    estimate = DeviceEstimate(taken_at=attempts(inputs)[0], pwv_m_s=mechanics.pwv_m_s)
    return Outcome([estimate], [each for each in (*tracking.warnings, inputs["caution"]) if each])


LOCAL_PWV = Method(
    key="pwv-bmode",
    label="Local PWV from B-mode video",
    description=(
        "The wave speed at one place in an artery, from its rise in area and the cuff's pulse pressure "
        "(Bramwell–Hill). It is not carotid–femoral PWV."
    ),
    family=Family.PWV,
    needs="A B-mode clip; a cuff reference in the same session",
    source=Clip,
    gather=gather,
    estimate=local_pwv,
    attempts=attempts,
    calibration=lambda _: (
        f"The pulse pressure is that of the session's nearest reference, within {REFERENCE_WITHIN_MIN} min."
    ),
)
METHODS = (LOCAL_PWV,)
