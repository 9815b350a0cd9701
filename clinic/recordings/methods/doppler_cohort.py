"""Doppler pressure with the wall's modulus fitted on the study's other subjects, and never on the subject's own data.

The cohort is read when the analysis runs, not when it is planned, so that many changes cost one run.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from clinic.recordings.methods import doppler
from clinic.recordings.methods.doppler_samples import flows_of, moment_of, nearest, samples_of
from clinic.recordings.methods.method import (
    Evidence,
    Family,
    Inputs,
    Method,
    Outcome,
    Settings,
    calibration_inputs,
    index_groundwork,
)
from clinic.recordings.models import Analysis, DopplerMeasurement
from clinic.studies.models import CuffReference, DeviceEstimate, Study, Subject
from estimation import ultrasound
from estimation.errors import NoResult
from estimation.ultrasound import Observation

Pairs = Mapping[int, Sequence[Observation]]  # by the subject's id


def study_pairs(study_pk: int) -> Pairs:
    """For each enrolled subject, the samples and references that are each other's nearest in the pairing window."""
    within_s = Study.objects.get(pk=study_pk).pairing_window_s
    enrolled = {"session__subject__study": study_pk, "session__subject__status": Subject.Status.ENROLLED}
    groundwork = index_groundwork(Analysis.objects.filter(superseded=False, device=None, recording=None, **enrolled))
    samples, references = defaultdict[int, list[Inputs]](list), defaultdict[int, list[Inputs]](list)
    for measurement in DopplerMeasurement.objects.filter(void_reason="", **enrolled).select_related("session"):
        samples[measurement.session.subject_id] += samples_of(measurement, groundwork)
    for reference in CuffReference.objects.valid().filter(taken_at__isnull=False, **enrolled).select_related("session"):
        if reference.sbp is not None:
            references[reference.session.subject_id].append(calibration_inputs(reference))
    pairs = {pk: _paired(pk, sorted(samples[pk], key=moment_of), references[pk], within_s) for pk in sorted(samples)}
    return {pk: own for pk, own in pairs.items() if own}


def _paired(
    subject_pk: int, samples: Sequence[Inputs], references: Sequence[Inputs], within_s: float
) -> list[Observation]:
    pairs = []
    for reference in references:
        sample = nearest(samples, moment_of(reference), within_s)
        if sample and nearest(references, moment_of(sample), within_s) is reference:
            with suppress(NoResult):  # that sample's own analysis gives the reason
                pairs.append(Observation(str(subject_pk), *flows_of(sample, []), reference["sbp"], reference["dbp"]))
    return pairs


def fingerprints(pairs: Pairs) -> dict[int, str]:
    return {pk: hashlib.sha256(repr(own).encode()).hexdigest() for pk, own in pairs.items()}


def fingerprint_without(subject_pk: int, by_subject: Mapping[int, str]) -> str:
    """It changes whenever the data of any other subject do."""
    return hashlib.sha256(
        json.dumps([each for each in by_subject.items() if each[0] != subject_pk]).encode()
    ).hexdigest()


def gather(measurement: DopplerMeasurement, evidence: Evidence) -> Inputs:
    return doppler.gather(measurement, evidence) | {"study": evidence.subject.study_id, "held_out": evidence.subject.pk}


def estimate(inputs: Inputs, settings: Settings) -> Outcome:
    pairs, constants = study_pairs(inputs["study"]), doppler.constants_of(settings)
    others = {pk: own for pk, own in pairs.items() if pk != inputs["held_out"]}
    summary = {"cohort": fingerprint_without(inputs["held_out"], fingerprints(pairs))}
    try:
        fit = ultrasound.fit_cohort(chain(*others.values()), constants)
    except NoResult as reason:
        why = f"{reason} It runs again by itself as they are added."
        withheld = [DeviceEstimate(taken_at=moment, withheld_reason=why) for moment in doppler.attempts(inputs)]
        return Outcome(withheld, summary=summary)
    outcome = doppler.estimate_each(
        inputs, lambda _, flows: doppler.as_estimate(ultrasound.cohort_pressure(*flows, fit))
    )
    fitted_on = f"{fit.subjects} other subjects, giving a modulus of {fit.systolic_modulus_pa:.4g} Pa in systole"
    if fit.diastolic_modulus_pa:
        fitted_on += f" and {fit.diastolic_modulus_pa:.4g} Pa in diastole"
    outcome = replace(outcome, findings=[("Fitted on", fitted_on)], summary=summary)
    return doppler.with_sensitivity(outcome, inputs, settings, "cohort")


COHORT = Method(
    key="doppler-cohort",
    label="Doppler BP, fitted on other subjects",
    description=(
        "Blood pressure from blood velocity and artery diameter, with the wall's modulus fitted on the study's other "
        "subjects. It tests the claim that a subject needs no calibration."
    ),
    family=Family.ULTRASOUND,
    needs="Blood velocity and artery diameter; the same, with a reference, in 3 other subjects",
    source=DopplerMeasurement,
    gather=gather,
    estimate=estimate,
    attempts=doppler.attempts,
    settings=(doppler.ALPHA,),
    calibration=lambda _: (
        "It uses no calibration of the subject. For each subject, the wall's modulus is fitted on the references of "
        "all the other enrolled subjects."
    ),
)
