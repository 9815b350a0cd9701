"""Scored pairs placed in time: their phase, their moment, and the calibration that they rest on."""

from collections.abc import Iterable
from dataclasses import dataclass

from validation.accuracy import values
from validation.calibration import Calibration, calibrations
from validation.phases import phase_key
from validation.protocols.protocol import Evidence
from validation.result import Pair
from validation.rounding import denoised

TIME_ADVICE = "Give each reading its date and time, in a table’s “time” column."
ELAPSED_METHOD = (
    "Time since initialisation is the age of the calibration where it is known, and otherwise the time since the "
    "subject’s first reading."
)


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
    first_s: dict[str, float] = {}
    for each in dataset.readings:
        if not each.void_reason and (time := each.time or getattr(references.get(each.reference_id), "time", None)):
            first_s[each.subject] = min(time.timestamp(), first_s.get(each.subject, float("inf")))

    found = []
    for pair, behind in zip(evidence.pairs, calibrations(dataset, evidence.pairs), strict=True):
        reading, reference = readings[pair.reading_id], references[pair.reference_ids[0]]
        time = reading.time or reference.time
        time_s = time.timestamp() if time else None
        behind = behind or Calibration(None, None, None)
        elapsed_s = behind.age_s
        if elapsed_s is None and time_s is not None:
            elapsed_s = time_s - first_s.get(pair.subject, time_s)
        calibration = {"sbp": behind.sbp, "dbp": behind.dbp}
        found.append(Moment(pair, phase_key(reading.phase or reference.phase), time_s, elapsed_s, calibration))
    return found


def errors_by_subject(pairs: Iterable[Pair], measure: str) -> list[list[float]]:
    groups: dict[str, list[float]] = {}
    for pair in pairs:
        reference, device = values(pair, measure)
        if reference is not None and device is not None:
            groups.setdefault(pair.subject, []).append(denoised(device - reference))
    return list(groups.values())


def duration(seconds: float) -> str:
    """In the largest unit that needs no more than a decimal place or two."""
    for unit, length_s in (("days", 86_400), ("h", 3600), ("min", 60)):
        count = round(seconds / length_s, 2)
        if count >= (3 if unit == "days" else 1) and (unit == "min" or abs(count * length_s - seconds) < 1):
            return f"{count:,g} {unit}"
    return f"{round(seconds, 2):g} s" if seconds else "0"
