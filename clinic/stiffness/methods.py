"""A trained single-site model as a built-in method."""

import math
from datetime import datetime

from clinic.jobs.models import State
from clinic.recordings.methods.method import Evidence, Family, Inputs, Method, Outcome, Settings, Training
from clinic.recordings.methods.timed import HOW_TO_ADD_CHANNEL, midpoint, span_inputs
from clinic.recordings.models import Analysis, Kind, Recording
from clinic.stiffness.display import Range, ranges_of
from clinic.stiffness.examples import is_usable
from clinic.stiffness.models import METHOD_KEY, PwvModel
from clinic.studies.models import CuffReference, Device, DeviceEstimate, Subject, Use
from estimation.errors import NoResult

NO_MODEL = "This device has no trained model. Train one on the Devices page."
NOT_SCORED = "this subject helped to train the model, which is graded only on subjects that it did not see"


def gather(recording: Recording, evidence: Evidence) -> Inputs:
    reference = _references(recording.session_id, evidence).get(recording.pk)
    return span_inputs(recording) | {"shape": evidence.shapes.get(recording.pk), "reference": reference}


def _references(session_pk: int, evidence: Evidence) -> dict[int, int]:
    """The reference of each of a session's usable recordings: the closest in time first, and each used once."""
    recordings = [
        each
        for each in evidence.recordings
        if each.session_id == session_pk and is_usable(evidence.groundwork.get((Kind.SHAPE, each.pk)))
    ]
    references = CuffReference.objects.valid().filter(session=session_pk, use=Use.VALIDATION, pwv_m_s__isnull=False)
    gaps = sorted((_gap_s(each, other), each.pk, other.pk) for each in recordings for other in references)
    paired: dict[int, int] = {}
    for _, recording, reference in gaps:
        if recording not in paired and reference not in paired.values():
            paired[recording] = reference
    return paired


def _gap_s(recording: Recording, reference: CuffReference) -> float:
    middle = midpoint(span_inputs(recording))[0]
    return abs((reference.taken_at - middle).total_seconds()) if reference.taken_at else math.inf


def model_inputs(device: Device, subject: Subject) -> Inputs:
    model = PwvModel.objects.filter(device=device).only("pk").first()
    return {"model": model and model.pk, "trained_on": bool(model and model.subjects.filter(pk=subject.pk).exists())}


def attempts(inputs: Inputs) -> list[datetime]:
    return [] if inputs["trained_on"] else midpoint(inputs)


def estimate(inputs: Inputs, settings: Settings) -> Outcome:
    if inputs["trained_on"]:
        return Outcome([], findings=[("Not scored", NOT_SCORED)])
    if inputs["model"] is None:
        raise NoResult(NO_MODEL)
    if inputs["shape"] is None:
        raise NoResult(f"The recording has no pulse channel. {HOW_TO_ADD_CHANNEL}")
    shape = Analysis.objects.get(pk=inputs["shape"])
    if shape.state != State.DONE:
        raise NoResult(shape.reason)
    trained = PwvModel.objects.defer("samples").get(pk=inputs["model"]).trained
    prediction = trained.predict({key: shape.summary.get(key) for key in trained.features})
    outside = [each for each in ranges_of(trained) if each.key in prediction.outside_range]
    warnings = [_outside(each, shape.summary[each.key]) for each in outside]
    if not trained.score.beats_baseline:
        warnings.append("In cross-validation this model did no better than guessing the mean.")
    reading = DeviceEstimate(taken_at=midpoint(inputs)[0], pwv_m_s=prediction.value, reference_id=inputs["reference"])
    return Outcome([reading], warnings, summary={"outside_training": bool(outside)})


def _outside(known: Range, value: float) -> str:
    feature = known.feature
    given, low, high = (f"{each:.{feature.digits + 1}f}" for each in (value, known.low, known.high))
    unit = f" {feature.unit}".rstrip()
    return f"{feature.label} is {given}{unit}, outside the training range of {low} to {high}{unit}."


def describe(device: Device) -> str:
    model = PwvModel.objects.filter(device=device).first()
    if model is None:
        return NO_MODEL
    trained = model.trained
    features = ", ".join(each.feature.label.lower() for each in ranges_of(trained))
    return (
        f"{model.get_kind_display()} on {features}, trained on {len(model.samples)} recordings from "
        f"{len(trained.subjects)} subjects of this study, each against its session's mean reference PWV. "
        "Those subjects are not scored, so their references stay unpaired. Estimates from outside the training "
        f"range are scored. {trained.statement}"
    )


SINGLE_SITE = Method(
    key=METHOD_KEY,
    label="PWV from one pulse, by a trained model",
    description="PWV from the shape of the pulse at one site, by a model trained on other subjects of this study.",
    family=Family.PWV,
    needs="A pulse; a trained model",
    source=Recording,
    gather=gather,
    estimate=estimate,
    attempts=attempts,
    training=Training(model_inputs, describe),
)
