"""Blood pressure from a Doppler measurement: as published, and calibrated to the subject."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime

from clinic.recordings.methods.doppler_samples import Flows, flows_of, is_usable, moment_of, nearest, samples_of
from clinic.recordings.methods.method import (
    Evidence,
    Family,
    Inputs,
    Method,
    Outcome,
    Setting,
    Settings,
    calibration_inputs,
)
from clinic.recordings.models import DopplerMeasurement
from clinic.studies.models import DeviceEstimate
from estimation import ultrasound
from estimation.errors import NoResult
from estimation.pressure.physiology import Pressure
from estimation.ultrasound import DopplerCalibration, DopplerConstants
from estimation.ultrasound.sensitivity import Form

PAPER = DopplerConstants()
ALPHA = Setting(
    "alpha_per_mmhg",
    "Wall stiffening, α (per mmHg)",
    PAPER.alpha_per_mmhg,
    0.001,
    0.1,
    "How fast it stiffens as pressure rises.",
)
DENSITY = Setting("density_kg_m3", "Blood density (kg/m³)", PAPER.density_kg_m3, 900, 1200)
WALL = Setting("wall_mm", "Wall thickness (mm)", round(1000 * PAPER.wall_m, 6), 0.01, 5)
MODULUS = Setting("modulus_pa", "Wall modulus (Pa)", PAPER.modulus_pa, 1, 10_000_000, "E0, at zero pressure.")


def constants_of(settings: Settings) -> DopplerConstants:
    """The paper's, where the method has no such setting."""
    alpha, density, wall, modulus = (settings.get(each.name, each.default) for each in (ALPHA, DENSITY, WALL, MODULUS))
    return DopplerConstants(alpha, density, wall / 1000, modulus)


def gather(measurement: DopplerMeasurement, evidence: Evidence) -> Inputs:
    return {"typed": measurement.typed, "samples": samples_of(measurement, evidence.groundwork)}


def gather_with_calibration(measurement: DopplerMeasurement, evidence: Evidence) -> Inputs:
    """A calibration reading goes with the sample nearest to it, which is then not scored."""
    inputs, pairs = gather(measurement, evidence), []
    last = moment_of(inputs["samples"][-1])
    everything = [sample for each in evidence.measurements for sample in samples_of(each, evidence.groundwork)]
    everything.sort(key=moment_of)
    for reference in evidence.calibrations:
        assert reference.taken_at is not None
        partner = nearest(everything, reference.taken_at, evidence.subject.study.pairing_window_s)
        if partner and partner["doppler"] == measurement.pk and is_usable(partner):
            inputs["samples"] = [sample for sample in inputs["samples"] if sample != partner]
        if partner and max(reference.taken_at, moment_of(partner)) <= last:
            pairs.append(calibration_inputs(reference) | {"doppler": partner["doppler"], "sample": partner})
    used = [_calibration_for(sample, pairs) for sample in inputs["samples"]]
    return inputs | {"calibrations": [pair for pair in pairs if any(pair is each for each in used)]}


def _calibration_for(sample: Inputs, pairs: Sequence[Inputs]) -> Inputs | None:
    """The latest earlier pair. In a long trace, a window that gave no velocity gives way to an earlier one."""
    earlier = [each for each in pairs if max(moment_of(each), moment_of(each["sample"])) <= moment_of(sample)]
    sound = [each for each in earlier if each["doppler"] == earlier[-1]["doppler"] and is_usable(each["sample"])]
    return (sound or earlier)[-1] if earlier else None


def attempts(inputs: Inputs) -> list[datetime]:
    return [moment_of(sample) for sample in inputs["samples"]]


def estimate_each(inputs: Inputs, estimate: Callable[[Inputs, Flows], DeviceEstimate]) -> Outcome:
    estimates, warnings = [], list[str]()
    for sample in inputs["samples"]:
        try:
            result = estimate(sample, flows_of(sample, warnings))
        except NoResult as reason:
            result = DeviceEstimate(withheld_reason=str(reason))
        result.taken_at = moment_of(sample)
        estimates.append(result)
    return Outcome(estimates, warnings)


def as_estimate(pressure: Pressure) -> DeviceEstimate:
    return DeviceEstimate(sbp=pressure.sbp, dbp=pressure.dbp, map=pressure.map)


def with_sensitivity(outcome: Outcome, inputs: Inputs, settings: Settings, form: Form) -> Outcome:
    """How far the result moves if the wall or the blood is not as the form assumes."""
    if not any("values" in sample for sample in inputs["samples"]):
        return outcome
    text = ultrasound.form_sensitivity(form, constants=constants_of(settings)).note
    return replace(outcome, findings=[*outcome.findings, ("Sensitivity", text.replace(" -", " −"))])


def published(inputs: Inputs, settings: Settings) -> Outcome:
    constants = constants_of(settings)
    outcome = estimate_each(inputs, lambda _, flows: as_estimate(ultrasound.published_pressure(*flows, constants)))
    return with_sensitivity(outcome, inputs, settings, "published")


def calibrated(inputs: Inputs, settings: Settings) -> Outcome:
    notes: list[str] = []

    def estimate(sample: Inputs, flows: Flows) -> DeviceEstimate:
        reading = _calibration_for(sample, inputs["calibrations"])
        if reading is None:
            raise NoResult(
                "No calibration applies to this measurement. Add a reference with the use “Calibration”, timed within "
                "the study's pairing window of an earlier Doppler measurement, or early in a long trace."
            )
        try:
            calibration = DopplerCalibration(*flows_of(reading["sample"], notes), reading["sbp"], reading["dbp"])
        except NoResult as reason:
            raise NoResult(f"The measurement that calibrates this one cannot be used. {reason}") from None
        result = as_estimate(ultrasound.calibrated_pressure(*flows, calibration, constants_of(settings)))
        result.calibration_sbp, result.calibration_dbp = reading["sbp"], reading["dbp"]
        result.calibration_age_s = (moment_of(sample) - moment_of(reading)).total_seconds()
        return result

    outcome = estimate_each(inputs, estimate)
    warnings = [*outcome.warnings, *(f"At calibration: {note}" for note in notes if note not in outcome.warnings)]
    return with_sensitivity(replace(outcome, warnings=warnings), inputs, settings, "calibrated")


PUBLISHED = Method(
    key="doppler-published",
    label="Doppler BP, as published",
    description=(
        "Blood pressure from blood velocity and artery diameter, with no calibration. With the paper's constants the "
        "formula seldom gives a possible pressure; the result is then withheld."
    ),
    family=Family.ULTRASOUND,
    needs="Blood velocity and artery diameter",
    source=DopplerMeasurement,
    gather=gather,
    estimate=published,
    attempts=attempts,
    settings=(ALPHA, DENSITY, WALL, MODULUS),
)
CALIBRATED = Method(
    key="doppler-calibrated",
    label="Doppler BP, calibrated",
    description="Blood pressure from the change in blood velocity and artery diameter since a calibration reading.",
    family=Family.ULTRASOUND,
    needs="Blood velocity and artery diameter; 1 calibration reading",
    source=DopplerMeasurement,
    gather=gather_with_calibration,
    estimate=calibrated,
    attempts=attempts,
    settings=(ALPHA,),
    calibration=lambda _: "Each measurement is calibrated by the subject's latest earlier calibration reading.",
)
