"""Scored pairs placed in time: their phase, their moment, and the calibration that they rest on."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from validation.accuracy import values
from validation.calibration import Calibration, calibrations
from validation.phases import phase_key
from validation.protocols.protocol import Evidence
from validation.readings import Dataset
from validation.result import Pair
from validation.rounding import denoised

TIME_ADVICE = "Give each reading its date and time, in a table’s “time” column."
ELAPSED_METHOD = (
    "Time since initialisation is the age of the calibration where it is known, and otherwise the time since the "
    "subject’s first reading, or since the first that carries new calibration values."
)
DAY_S, HOUR_S, QUARTER_HOUR_S = 86_400, 3600, 900


@dataclass(frozen=True, slots=True)
class Moment:
    pair: Pair
    phase: str  # a key of `PHASES`, or empty
    time_s: float | None
    elapsed_s: float | None  # since initialisation
    calibration: dict[str, float | None]  # the calibration's "sbp" and "dbp"


def moments(evidence: Evidence) -> list[Moment]:
    """One for each pair, in order. What a device reading does not say is taken from its reference."""
    dataset = evidence.dataset
    readings = {each.id: each for each in dataset.readings}
    references = {each.id: each for each in dataset.references}
    starts_s = _starts_s(dataset)

    found = []
    for pair, behind in zip(evidence.pairs, calibrations(dataset, evidence.pairs), strict=True):
        reading, reference = readings[pair.reading_id], references[pair.reference_ids[0]]
        time = reading.time or reference.time
        time_s = time.timestamp() if time else None
        behind = behind or Calibration(None, None, None)
        elapsed_s = behind.age_s
        if elapsed_s is None and time_s is not None:
            elapsed_s = time_s - starts_s.get(reading.id, time_s)
        calibration = {"sbp": behind.sbp, "dbp": behind.dbp}
        found.append(Moment(pair, phase_key(reading.phase or reference.phase), time_s, elapsed_s, calibration))
    return found


def _starts_s(dataset: Dataset) -> dict[str, float]:
    """For each timed reading, when its calibration was first seen in use. New values are a new calibration."""
    reference_times = {each.id: each.time for each in dataset.references}
    timed = [
        (time.timestamp(), each)
        for each in dataset.readings
        if not each.void_reason and (time := each.time or reference_times.get(each.reference_id))
    ]
    in_use: dict[str, tuple[float | None, float | None]] = {}
    since_s: dict[str, float] = {}
    starts_s = {}
    for time_s, each in sorted(timed, key=lambda entry: entry[0]):
        carried = each.calibration_sbp, each.calibration_dbp
        if carried != (None, None) and in_use.setdefault(each.subject, carried) != carried:
            in_use[each.subject], since_s[each.subject] = carried, time_s
        starts_s[each.id] = since_s.setdefault(each.subject, time_s)
    return starts_s


def clock_times(found: Sequence[Moment]) -> set[float]:
    """The times that are more than a date. Dates alone all fall at one time of day, give or take summer time."""
    times_s = {each.time_s for each in found if each.time_s is not None}
    of_day_s = {time_s % DAY_S for time_s in times_s}
    if any(start % QUARTER_HOUR_S == 0 and of_day_s <= {start, (start + HOUR_S) % DAY_S} for start in of_day_s):
        return set()
    return {time_s for time_s in times_s if time_s % DAY_S}


def errors_by_subject(pairs: Iterable[Pair], measure: str) -> list[list[float]]:
    groups: dict[str, list[float]] = {}
    for pair in pairs:
        reference, device = values(pair, measure)
        if reference is not None and device is not None:
            groups.setdefault(pair.subject, []).append(denoised(device - reference))
    return list(groups.values())


def duration(seconds: float) -> str:
    """In the largest unit that needs no more than a decimal place or two."""
    for unit, length_s in (("days", DAY_S), ("h", HOUR_S), ("min", 60)):
        count = round(seconds / length_s, 2)
        if count >= (3 if unit == "days" else 1) and (unit == "min" or abs(count * length_s - seconds) < 1):
            return f"{count:,g} {unit}"
    return f"{round(seconds, 2):g} s" if seconds else "0"
