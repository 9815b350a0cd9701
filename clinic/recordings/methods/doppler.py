"""Blood pressure from a typed Doppler measurement: as published, and calibrated to the subject."""

from collections.abc import Mapping
from datetime import datetime

from clinic.recordings.methods.method import (
    Evidence,
    Family,
    Inputs,
    Method,
    Outcome,
    Setting,
    Settings,
    calibration_inputs,
    stamp,
)
from clinic.recordings.models import DopplerMeasurement
from clinic.studies.models import DeviceEstimate
from estimation import ultrasound
from estimation.errors import NoResult
from estimation.ultrasound import DopplerCalibration, DopplerConstants, Flow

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


def flow(typed: Mapping[str, float], phase: str) -> Flow | None:
    """The velocity and diameter of the "systolic" or "diastolic" phase, if it was typed."""
    if f"{phase}_shift_hz" in typed:
        carrier_hz = 1e6 * typed["carrier_mhz"]
        velocity = ultrasound.velocity_m_s(
            typed[f"{phase}_shift_hz"], carrier_hz=carrier_hz, angle_deg=typed["angle_deg"]
        )
    elif f"{phase}_velocity_cm_s" in typed:
        velocity = typed[f"{phase}_velocity_cm_s"] / 100
    else:
        return None
    if f"{phase}_echo_us" in typed:
        return Flow(velocity, ultrasound.diameter_m(typed[f"{phase}_echo_us"] / 1e6))
    return Flow(velocity, typed[f"{phase}_diameter_mm"] / 1000)


def _flows(typed: Mapping[str, float], warnings: list[str]) -> tuple[Flow, Flow | None]:
    systole, diastole = flow(typed, "systolic"), flow(typed, "diastolic")
    assert systole is not None
    if warning := ultrasound.angle_warning(typed.get("angle_deg", 0)):
        warnings.append(warning)
    if diastole and diastole.velocity_m_s <= 0:
        warnings.append("Diastolic flow is absent or reversed, so there is no DBP.")
        diastole = None
    return systole, diastole


def gather(measurement: DopplerMeasurement, evidence: Evidence) -> Inputs:
    return {"taken_at": stamp(measurement.taken_at), "typed": measurement.typed}


def gather_with_calibration(measurement: DopplerMeasurement, evidence: Evidence) -> Inputs:
    """A calibration reading goes with the measurement nearest to it. The latest earlier such pair calibrates."""
    pairs = []
    for reference in evidence.calibrations:
        assert reference.taken_at is not None
        gaps_s = [abs((each.taken_at - reference.taken_at).total_seconds()) for each in evidence.measurements]
        if min(gaps_s) > evidence.subject.study.pairing_window_s:
            continue
        partner = evidence.measurements[gaps_s.index(min(gaps_s))]
        if partner == measurement:
            return gather(measurement, evidence) | {"calibrates": True}
        if max(reference.taken_at, partner.taken_at) <= measurement.taken_at:
            pairs.append(calibration_inputs(reference) | {"doppler": partner.pk, "typed": partner.typed})
    return gather(measurement, evidence) | {"calibrations": pairs[-1:]}


def attempts(inputs: Inputs) -> list[datetime]:
    return [datetime.fromisoformat(inputs["taken_at"])]


def published(inputs: Inputs, settings: Settings) -> Outcome:
    warnings: list[str] = []
    constants = DopplerConstants(
        settings[ALPHA.name], settings[DENSITY.name], settings[WALL.name] / 1000, settings[MODULUS.name]
    )
    try:
        pressure = ultrasound.published_pressure(*_flows(inputs["typed"], warnings), constants)
    except NoResult as reason:
        return Outcome([DeviceEstimate(taken_at=attempts(inputs)[0], withheld_reason=str(reason))], warnings)
    result = DeviceEstimate(taken_at=attempts(inputs)[0], sbp=pressure.sbp, dbp=pressure.dbp, map=pressure.map)
    return Outcome([result], warnings)


def calibrated(inputs: Inputs, settings: Settings) -> Outcome:
    warnings: list[str] = []
    flows = _flows(inputs["typed"], warnings)
    if inputs.get("calibrates"):
        return Outcome([], warnings)
    if not inputs["calibrations"]:
        raise NoResult(
            "No calibration applies to this measurement. Add a reference with the use “Calibration”, timed within the "
            "study's pairing window of an earlier Doppler measurement."
        )
    (reading,), taken_at = inputs["calibrations"], attempts(inputs)[0]
    notes: list[str] = []
    try:
        calibration = DopplerCalibration(*_flows(reading["typed"], notes), reading["sbp"], reading["dbp"])
    except NoResult as reason:
        raise NoResult(f"The measurement that calibrates this one cannot be used. {reason}") from None
    pressure = ultrasound.calibrated_pressure(*flows, calibration, DopplerConstants(settings[ALPHA.name]))
    result = DeviceEstimate(
        taken_at=taken_at,
        sbp=pressure.sbp,
        dbp=pressure.dbp,
        map=pressure.map,
        calibration_sbp=reading["sbp"],
        calibration_dbp=reading["dbp"],
        calibration_age_s=(taken_at - datetime.fromisoformat(reading["taken_at"])).total_seconds(),
    )
    return Outcome([result], [*warnings, *(f"At calibration: {note}" for note in notes)])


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
