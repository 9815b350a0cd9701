"""Blood pressure for each window of a recording, by each of the models in `estimation.pressure`."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import cache, partial
from statistics import fmean

from clinic.recordings.methods.method import (
    Evidence,
    Inputs,
    Method,
    Outcome,
    Setting,
    Settings,
    calibration_inputs,
    stamp,
)
from clinic.recordings.methods.timed import (
    NEEDED_CHANNELS,
    WINDOW_S,
    midpoint,
    moment_at,
    paired_beats,
    recording_inputs,
)
from clinic.recordings.models import Recording
from clinic.studies.models import CuffReference, DeviceEstimate
from estimation.errors import NoResult
from estimation.pressure import MODELS, CalibrationPoint, ModelSettings, calibrate, window_features

GRACE_S = 0.005  # for a rate that was worked out from rounded times
HOW_TO_CALIBRATE = (
    "Add a reference with the use “Calibration”, timed early in the recording or within the study's pairing window "
    "before it."
)
GAMMA = Setting(
    name="gamma_per_mmhg",
    label="Wall stiffening, γ (per mmHg)",
    default=ModelSettings().gamma_per_mmhg,
    low=0.001,
    high=0.1,
    help="How fast the artery's wall stiffens as pressure rises.",
)
MODEL_SETTINGS = {"chen": (GAMMA,)}


def gather(recording: Recording, evidence: Evidence) -> Inputs:
    end = recording.span[1]
    earlier = (each for each in evidence.calibrations if each.taken_at and each.taken_at <= end)
    calibrations = [placed for reference in earlier if (placed := _place(reference, evidence))]
    return recording_inputs(recording, evidence) | {"calibrations": calibrations}


def _place(reference: CuffReference, evidence: Evidence) -> Inputs | None:
    """The window of beats that goes with a calibration reading: the nearest whole one in any recording."""
    taken_at = reference.taken_at
    assert taken_at is not None

    def distance_s(recording: Recording) -> float:
        start, end = recording.span
        return max(start - taken_at, taken_at - end, timedelta()).total_seconds()

    timed = (each for each in evidence.recordings if each.roles.keys() >= NEEDED_CHANNELS.keys())
    recording = min(timed, key=distance_s, default=None)
    if recording is None or distance_s(recording) > evidence.subject.study.pairing_window_s:
        return None
    start, half_s = recording.span[0], min(WINDOW_S, recording.duration_s) / 2
    centre_s = min(max((taken_at - start).total_seconds(), half_s), recording.duration_s - half_s)
    return calibration_inputs(reference) | {
        "recording": recording.pk,
        "beats": evidence.beats[recording.pk],
        "pulse_delay_s": recording.pulse_delay_s,
        "centre_s": centre_s,
        "centre_at": stamp(start + timedelta(seconds=centre_s)),
    }


def attempts(inputs: Inputs) -> list[datetime]:
    return [moment_at(inputs, centre_s) for centre_s in _centres_s(inputs)] or midpoint(inputs)


def _centres_s(inputs: Inputs) -> list[float]:
    return [(number + 0.5) * WINDOW_S for number in range(math.floor((inputs["duration_s"] + GRACE_S) / WINDOW_S))]


def estimate(model_key: str, inputs: Inputs, settings: Settings) -> Outcome:
    """Each window is calibrated by the readings taken before it. Windows that served to calibrate are left out."""
    beats = paired_beats(inputs["beats"])
    if not (centres_s := _centres_s(inputs)):
        raise NoResult(
            f"The recording is too short: it lasts {inputs['duration_s']:.1f} s, and an estimate takes {WINDOW_S:g} s."
        )
    points, used_s, warnings = _calibration_points(inputs)
    times_s = [point.time_s for point in points]
    fitted = cache(lambda count: calibrate(model_key, points[:count], ModelSettings(**settings)))
    estimates = []
    for centre_s in centres_s:
        if any(abs(centre_s - other_s) < WINDOW_S - GRACE_S for other_s in used_s):
            continue
        result = DeviceEstimate(taken_at=moment_at(inputs, centre_s))
        count = bisect_right(times_s, centre_s)
        try:
            features = window_features(beats, centre_s=centre_s, window_s=WINDOW_S)
            result.arrival_s = features.arrival_s
            _require_enough(model_key, count)
            pressure = fitted(count).estimate(features)
        except NoResult as reason:
            result.withheld_reason = str(reason)
        else:
            result.sbp, result.dbp, result.map = pressure.sbp, pressure.dbp, pressure.map
            _note_calibration(result, points[:count], centre_s)
        estimates.append(result)
    return Outcome(estimates, warnings)


def _calibration_points(inputs: Inputs) -> tuple[list[CalibrationPoint], list[float], list[str]]:
    """The usable readings, the centres of their windows and why others are not, timed from this recording's start."""
    start, beats_of = moment_at(inputs, 0), cache(paired_beats)
    points, used_s, warnings = [], [], []
    for reading in inputs["calibrations"]:
        try:
            _require_comparable(reading["pulse_delay_s"], inputs["pulse_delay_s"])
            features = window_features(beats_of(reading["beats"]), centre_s=reading["centre_s"], window_s=WINDOW_S)
        except NoResult as reason:
            warnings.append(f"The calibration reading with SBP {reading['sbp']:.0f} mmHg was not used. {reason}")
            continue
        time_s, centre_s = (
            (datetime.fromisoformat(reading[name]) - start).total_seconds() for name in ("taken_at", "centre_at")
        )
        points.append(CalibrationPoint(time_s, features, reading["sbp"], reading["dbp"]))
        used_s.append(centre_s)
    if not points:
        raise NoResult(warnings[0] if warnings else f"No calibration applies to this recording. {HOW_TO_CALIBRATE}")
    return points, used_s, warnings


def _require_comparable(*delays_s: float | None) -> None:
    """A delay taken off one recording and left in the other would read as a large change in pressure."""
    if None in delays_s and any(delays_s):
        raise NoResult("A pulse delay is stated for only one of its recording and this one. State it for both.")


def _require_enough(model_key: str, count: int) -> None:
    needed = MODELS[model_key].minimum_readings
    if count < needed:
        raise NoResult(
            f"This model needs {needed} earlier calibration reading{'s' if needed > 1 else ''}, and has "
            f"{count or 'none'}. {HOW_TO_CALIBRATE}"
        )


def _note_calibration(result: DeviceEstimate, points: Sequence[CalibrationPoint], centre_s: float) -> None:
    diastolic = [point.dbp for point in points if point.dbp is not None]
    result.calibration_sbp = fmean(point.sbp for point in points)
    result.calibration_dbp = fmean(diastolic) if diastolic else None
    result.calibration_age_s = centre_s - points[-1].time_s


METHODS = tuple(
    Method(
        key=key,
        label=f"BP from arrival time, {model.label} model",
        description=(
            f"Blood pressure for each {WINDOW_S:g} s of an ECG and a pulse. It needs at least {model.minimum_readings} "
            f"earlier calibration reading{'s' if model.minimum_readings > 1 else ''} from the subject."
        ),
        source=Recording,
        gather=gather,
        estimate=partial(estimate, key),
        attempts=attempts,
        settings=MODEL_SETTINGS.get(key, ()),
    )
    for key, model in MODELS.items()
)
