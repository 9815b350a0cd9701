"""Blood pressure for each window of a recording, by each of the models in `estimation.pressure`."""

from bisect import bisect_right
from functools import cache, partial

from clinic.recordings.methods.calibrating import (
    HOW_TO_CALIBRATE,
    calibration_points,
    gather_calibrations,
    line_calibration_excluded,
)
from clinic.recordings.methods.method import Evidence, Family, Inputs, Method, Outcome, Setting, Settings
from clinic.recordings.methods.timed import (
    GRACE_S,
    WINDOW_S,
    moment_at,
    paired_beats,
    path_length_cm,
    recording_inputs,
    require_measurements,
    window_centres_s,
    window_moments,
)
from clinic.recordings.models import Recording
from clinic.recordings.roles import reads_line
from clinic.studies.models import DeviceEstimate, Study
from estimation.errors import NoResult
from estimation.pressure import DEFAULT_MODEL, MODELS, Model, ModelSettings, calibrate, window_features
from estimation.pressure.calibration import OCCASION_S

GAMMA = Setting(
    name="gamma_per_mmhg",
    label="Wall stiffening, γ (per mmHg)",
    default=ModelSettings().gamma_per_mmhg,
    low=0.001,
    high=0.1,
    help="How fast the artery's wall stiffens as pressure rises.",
)
MEASURED = {"height_cm": "height", "distance_m": "path length"}  # model settings that come from the subject
SPECIAL_PULSES = dict.fromkeys(("ding2016", "ding2017"), "unfiltered optical pulse") | {"huynh": "pulse in ohms"}


def gather(model: Model, recording: Recording, evidence: Evidence) -> Inputs:
    facts = {}
    if "height_cm" in model.settings:
        facts["height_cm"] = evidence.subject.height_cm
    if "distance_m" in model.settings:
        facts["path_length_cm"] = path_length_cm(recording, evidence)
    calibrations = gather_calibrations(recording, evidence)
    inputs = recording_inputs(recording, evidence) | {"subject": facts, "calibrations": calibrations}
    if not calibrations and line_calibration_excluded(recording, evidence):
        inputs["calibration_excluded"] = True
    return inputs


def estimate(model_key: str, inputs: Inputs, settings: Settings) -> Outcome:
    """Each window is calibrated by the readings taken before it. Windows that served to calibrate are left out."""
    beats = paired_beats(inputs["beats"])
    if not (centres_s := window_centres_s(inputs)):
        raise NoResult(
            f"The recording is too short: it lasts {inputs['duration_s']:.1f} s, and an estimate takes {WINDOW_S:g} s."
        )
    model_settings = _model_settings(inputs["subject"], settings)
    points, used_s, warnings = calibration_points(inputs)
    times_s = [point.time_s for point in points]
    fitted = cache(lambda count: calibrate(model_key, points[:count], model_settings))
    estimates = []
    for centre_s in centres_s:
        if any(abs(centre_s - other_s) < WINDOW_S - GRACE_S for other_s in used_s):
            continue
        result = DeviceEstimate(taken_at=moment_at(inputs, centre_s))
        count = bisect_right(times_s, centre_s)
        try:
            features = window_features(beats, centre_s=centre_s, window_s=WINDOW_S)
            result.arrival_s = features.arrival_s
            _require_enough(MODELS[model_key], count, len(points))
            calibrated = fitted(count)
            pressure = calibrated.estimate(features)
        except NoResult as reason:
            result.withheld_reason = str(reason)
        else:
            result.sbp, result.dbp, result.map = pressure.sbp, pressure.dbp, pressure.map
            result.calibration_sbp, result.calibration_dbp = calibrated.sbp, calibrated.dbp
            result.calibration_age_s = centre_s - calibrated.time_s
        estimates.append(result)
    return Outcome(estimates, warnings)


def _model_settings(facts: Inputs, settings: Settings) -> ModelSettings:
    require_measurements(facts)
    distance_m = facts["path_length_cm"] / 100 if "path_length_cm" in facts else None
    return ModelSettings(height_cm=facts.get("height_cm"), distance_m=distance_m, **settings)


def _require_enough(model: Model, earlier: int, in_all: int) -> None:
    needed = f"{model.minimum_readings} earlier calibration reading{'s' if model.minimum_readings > 1 else ''}"
    if in_all < model.minimum_readings:
        raise NoResult(f"This model needs {needed}, and has {in_all} in all. {HOW_TO_CALIBRATE}")
    if earlier < model.minimum_readings:
        raise NoResult(f"It comes too soon: this model needs {needed}.")


def _calibration_scheme(model: Model, study: Study) -> str:
    readings = (
        "all the subject's earlier calibration readings"
        if model.refits
        else f"the subject's latest earlier calibration readings (those within {OCCASION_S / 60:g} min of the last)"
    )
    source = _line_stretches(study) if reads_line(study) else ""
    return f"Each {WINDOW_S:g} s estimate is calibrated by {readings}{source}; these are never scored."


def _line_stretches(study: Study) -> str:
    recordings = study.recordings.filter(confirmed=True, void_reason="", roles__has_key="arterial")
    rows = recordings.exclude(calibration_s=0).order_by("calibration_s", "recalibrate_min")
    stretches = [
        f"the first {first_s} s of {f'every {every_min} min of ' if every_min else ''}a recording"
        for first_s, every_min in rows.values_list("calibration_s", "recalibrate_min").distinct()
    ]
    if len(stretches) > 3:
        return ", read from the reference waveform in stretches that differ between recordings"
    return f", read from the reference waveform in {' or '.join(stretches)}" if stretches else ""


def _method(key: str, model: Model) -> Method:
    readings = f"{model.minimum_readings} calibration reading{'s' if model.minimum_readings > 1 else ''}"
    measured = [words for name, words in MEASURED.items() if name in model.settings]
    return Method(
        key=key,
        label=f"BP from arrival time, {model.label} model",
        description=model.description,
        family=Family.FITTED if model.minimum_readings > 1 else Family.ONE_READING,
        needs="; ".join([f"ECG, {SPECIAL_PULSES.get(key, 'pulse')}", *measured, readings]),
        source=Recording,
        gather=partial(gather, model),
        estimate=partial(estimate, key),
        attempts=window_moments,
        settings=(GAMMA,) if GAMMA.name in model.settings else (),
        calibration=partial(_calibration_scheme, model),
        is_default=key == DEFAULT_MODEL,
    )


METHODS = tuple(_method(key, MODELS[key]) for key in sorted(MODELS, key=lambda key: key != DEFAULT_MODEL))
