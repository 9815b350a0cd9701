"""A Doppler measurement as samples: one, or one for each window of a long trace, wherever its values came from.

A sample holds `doppler`, `taken_at`, and either `values`, named like the typed fields, or the `reason` for none.
"""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta

from clinic.bmode.results import diameters_mm
from clinic.jobs.models import State
from clinic.recordings.methods.method import Inputs, stamp
from clinic.recordings.models import Analysis, DopplerMeasurement, Kind
from clinic.recordings.models.doppler import PHASES
from estimation import ultrasound
from estimation.errors import NoResult
from estimation.ultrasound import Flow

Groundwork = Mapping[tuple[str, int], Analysis]
Flows = tuple[Flow, Flow | None]


def samples_of(measurement: DopplerMeasurement, groundwork: Groundwork) -> list[Inputs]:
    windows: list[Inputs] = [{"time_s": 0, "values": {}}]
    try:
        if measurement.velocity_file_id:
            windows = _finished(groundwork.get((Kind.VELOCITY, measurement.pk)), "velocity").summary["windows"]
        shared = measurement.typed | _diameters(measurement, groundwork)
    except NoResult as reason:
        windows, shared = [{"time_s": each["time_s"], "reason": str(reason)} for each in windows], {}
    return [
        {"doppler": measurement.pk, "taken_at": stamp(measurement.taken_at + timedelta(seconds=window["time_s"]))}
        | ({"values": shared | window["values"]} if "values" in window else {"reason": window["reason"]})
        for window in windows
    ]


def _finished(analysis: Analysis | None, what: str) -> Analysis:
    if analysis is None or analysis.state != State.DONE:
        raise NoResult(f"There is no {what}. {analysis.reason if analysis else ''}".strip())
    return analysis


def _diameters(measurement: DopplerMeasurement, groundwork: Groundwork) -> dict[str, float]:
    if measurement.echo_file_id:
        return dict(_finished(groundwork.get((Kind.ECHOES, measurement.pk)), "diameter").summary["values"])
    if not measurement.clip_id:
        return {}
    tracking = groundwork.get((Kind.TRACKING, measurement.clip_id))
    if tracking is None:
        raise NoResult("There is no diameter. Its clip is void, or the artery has not been marked on it.")
    diameters = diameters_mm(_finished(tracking, "diameter"))
    return {f"{phase}_diameter_mm": float(mm) for phase, mm in zip(PHASES, diameters, strict=True)}


def moment_of(timed: Inputs) -> datetime:
    return datetime.fromisoformat(timed["taken_at"])


def nearest(candidates: Sequence[Inputs], moment: datetime, within_s: float) -> Inputs | None:
    """The candidates are in time order."""
    place = bisect_left(candidates, moment, key=moment_of)
    best = min(candidates[max(place - 1, 0) : place + 1], key=lambda each: abs(moment_of(each) - moment), default=None)
    return best if best and abs(moment_of(best) - moment).total_seconds() <= within_s else None


def flows_of(sample: Inputs, warnings: list[str]) -> Flows:
    """In systole, and in diastole if flow is then known and forward. Adds to `warnings`."""
    if "reason" in sample:
        raise NoResult(sample["reason"])
    values = sample["values"]
    fastest, slowest = (_velocity_m_s(values, phase) for phase in PHASES)
    widest, narrowest = (_diameter_m(values, phase) for phase in PHASES)
    assert fastest is not None
    assert widest is not None
    if warning := ultrasound.angle_warning(values.get("angle_deg", 0)):
        warnings.append(warning)
    if slowest is not None and slowest <= 0:
        warnings.append("Diastolic flow is absent or reversed, so there is no DBP.")
    if slowest is None or slowest <= 0:
        return Flow(fastest, widest), None
    if narrowest is None:
        warnings.append("Only one diameter was given, so it serves for diastole too.")
    return Flow(fastest, widest), Flow(slowest, narrowest or widest)


def is_usable(sample: Inputs) -> bool:
    try:
        flows_of(sample, [])
    except NoResult:
        return False
    return True


def _velocity_m_s(values: Mapping[str, float], phase: str) -> float | None:
    if (shift_hz := values.get(f"{phase}_shift_hz")) is not None:
        return ultrasound.velocity_m_s(shift_hz, carrier_hz=1e6 * values["carrier_mhz"], angle_deg=values["angle_deg"])
    cm_s = values.get(f"{phase}_velocity_cm_s")
    return None if cm_s is None else cm_s / 100


def _diameter_m(values: Mapping[str, float], phase: str) -> float | None:
    if (echo_us := values.get(f"{phase}_echo_us")) is not None:
        return ultrasound.diameter_m(echo_us / 1e6)
    mm = values.get(f"{phase}_diameter_mm")
    return None if mm is None else mm / 1000
