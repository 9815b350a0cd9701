"""Which readings calibrate a recording, and the beats that go with each."""

from datetime import datetime, timedelta
from functools import cache

from clinic.recordings.analyses.excluded import EXCLUDED, excluded_spans_s, explained
from clinic.recordings.methods.method import Evidence, Inputs, calibration_inputs, stamp
from clinic.recordings.methods.timed import (
    SAME_SITE_CM,
    WINDOW_S,
    is_timed,
    moment_at,
    paired_beats,
    path_length_cm,
    require_comparable,
    stated_delays_s,
)
from clinic.recordings.models import Recording
from clinic.recordings.roles import reads_line
from clinic.studies.models import CuffReference
from estimation.errors import NoResult
from estimation.pressure import CalibrationPoint, window_features

HOW_TO_CALIBRATE = (
    "Add a reference with the use “Calibration”, timed early in the recording or within the study's pairing window "
    "before it. With a line or finger cuff, lengthen the recording's calibration stretch."
)


def gather_calibrations(recording: Recording, evidence: Evidence) -> list[Inputs]:
    end = recording.span[1]
    alike = [each for each in evidence.recordings if is_timed(each) and _same_site(each, recording, evidence)]
    earlier = (each for each in evidence.calibrations if each.taken_at and each.taken_at <= end)
    return [placed for reference in earlier if (placed := _place(reference, alike, evidence))]


def line_calibration_excluded(recording: Recording, evidence: Evidence) -> bool:
    """Whether an exclusion touches the opening stretch of a line that would calibrate this recording."""
    return reads_line(recording.study) and any(
        exclusion.covers(each.roles["arterial"]) and exclusion.start_s < each.calibration_s
        for each in evidence.recordings
        if "arterial" in each.roles and each.span[0] <= recording.span[0] and _same_site(each, recording, evidence)
        for exclusion in each.exclusions.all()
    )


def _same_site(one: Recording, other: Recording, evidence: Evidence) -> bool:
    """The later arrival at another site would read as a large fall in pressure."""
    sites = {each.sensor_site.casefold() for each in (one, other)} - {""}
    lengths_cm = [length for each in (one, other) if (length := path_length_cm(each, evidence))]
    return len(sites) < 2 and (len(lengths_cm) < 2 or abs(lengths_cm[0] - lengths_cm[1]) < SAME_SITE_CM)


def _place(reference: CuffReference, recordings: list[Recording], evidence: Evidence) -> Inputs | None:
    """The window of beats that goes with a calibration reading: the nearest whole one in any of the recordings."""
    taken_at = reference.taken_at
    assert taken_at is not None

    def distance_s(recording: Recording) -> float:
        start, end = recording.span
        return max(start - taken_at, taken_at - end, timedelta()).total_seconds()

    recording = min(recordings, key=distance_s, default=None)
    if recording is None or distance_s(recording) > evidence.subject.study.pairing_window_s:
        return None
    start, half_s = recording.span[0], min(WINDOW_S, recording.duration_s) / 2
    centre_s = min(max((taken_at - start).total_seconds(), half_s), recording.duration_s - half_s)
    return calibration_inputs(reference) | {
        "recording": recording.pk,
        "beats": evidence.beats[recording.pk],
        "delays_s": stated_delays_s(recording),
        "centre_s": centre_s,
        "centre_at": stamp(start + timedelta(seconds=centre_s)),
    }


def calibration_points(inputs: Inputs) -> tuple[list[CalibrationPoint], list[float], list[str]]:
    """The usable readings, the centres of their windows and why others are not, timed from this recording's start."""
    start, beats_of = moment_at(inputs, 0), cache(paired_beats)
    points, used_s, warnings = [], [], []
    for reading in inputs["calibrations"]:
        try:
            require_comparable(reading, inputs)
            features = window_features(beats_of(reading["beats"]), centre_s=reading["centre_s"], window_s=WINDOW_S)
        except NoResult as reason:
            window_s = reading["centre_s"] - WINDOW_S / 2, reading["centre_s"] + WINDOW_S / 2
            why = explained(str(reason), excluded_spans_s(reading), *window_s)
            warnings.append(f"The calibration reading with SBP {reading['sbp']:.0f} mmHg was not used. {why}")
            continue
        time_s, centre_s = (
            (datetime.fromisoformat(reading[name]) - start).total_seconds() for name in ("taken_at", "centre_at")
        )
        points.append(CalibrationPoint(time_s, features, reading["sbp"], reading["dbp"]))
        used_s.append(centre_s)
    if not points:
        none = f"No calibration applies to this recording and its sensor site. {HOW_TO_CALIBRATE}"
        if inputs.get("calibration_excluded"):
            none = f"{EXCLUDED} {none}"
        raise NoResult(warnings[0] if warnings else none)
    return points, used_s, warnings
