"""The three ways to find a device reading's references. Each answers with the references, or the reason for none."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from math import inf

from validation.readings import DeviceReading, Reference
from validation.rounding import denoised

Match = tuple[Reference, ...] | str

AT_CALIBRATION = "Taken with a calibration reading"
OBSERVER_LIMIT_MMHG = 4


@lru_cache(maxsize=256)
def step_number(step: str) -> int | None:
    """2 for R2 or T2; None where the text is not a step."""
    step = step.strip().upper()
    return int(step[1:]) if step[:1] in ("R", "T") and step[1:].isdecimal() else None


def observers_disagree(reference: Reference) -> bool:
    for heard in ([each.sbp for each in reference.observers], [each.dbp for each in reference.observers]):
        values = [value for value in heard if value is not None]
        if values and denoised(max(values) - min(values)) > OBSERVER_LIMIT_MMHG:
            return True
    return False


def by_name(readings: Sequence[DeviceReading], references: Sequence[Reference]) -> dict[str, Match]:
    free = {reference.id: reference for reference in references}
    valid = set(free)
    matches: dict[str, Match] = {}
    for reading in readings:
        if reading.reference_id in free:
            matches[reading.id] = (free.pop(reading.reference_id),)
        elif reading.reference_id in valid:
            matches[reading.id] = "Its reference is paired with an earlier reading"
        else:
            matches[reading.id] = "Its reference is void or missing"
    return matches


def by_step(readings: Sequence[DeviceReading], references: Sequence[Reference]) -> dict[str, Match]:
    """Tn stands between Rn and Rn+1 of its session. Of a repeated step, the last T and the Rs nearest to it count."""
    at_step = defaultdict(list)
    for reference in references:
        at_step[reference.session, step_number(reference.step)].append(reference)
    latest = {(reading.session, step_number(reading.step) or 0): reading for reading in readings}
    matches: dict[str, Match] = {reading.id: "Replaced by a repeat of the same step" for reading in readings}
    for (session, number), reading in latest.items():
        before, after = at_step[session, number], at_step[session, number + 1]
        matches[reading.id] = (before[-1], after[0]) if before and after else "No valid reference both before and after"
    return matches


def by_time(
    readings: Sequence[DeviceReading], references: Sequence[Reference], calibrations_s: Sequence[float], window_s: float
) -> dict[str, Match]:
    """Nearest first, one to one; a tie goes to the earlier reading, then the earlier reference.

    A reading that is at least as near to a calibration as to a reference is not paired with that reference.
    """
    timed = sorted(((each.time.timestamp(), each) for each in references if each.time), key=lambda entry: entry[0])
    times_s = [time_s for time_s, _ in timed]
    matches: dict[str, Match] = {}
    candidates = []
    for order, reading in enumerate(readings):
        if reading.time is None:
            matches[reading.id] = "No time, step or reference to pair it by"
            continue
        time_s = reading.time.timestamp()
        calibration_gap_s = min((_gap_s(time_s, other_s) for other_s in calibrations_s), default=inf)
        near = range(bisect_left(times_s, time_s - window_s - 1), bisect_right(times_s, time_s + window_s + 1))
        gaps_s = [(_gap_s(time_s, times_s[index]), index) for index in near]
        allowed = [(gap_s, time_s, order, i) for gap_s, i in gaps_s if gap_s <= window_s and gap_s < calibration_gap_s]
        candidates += allowed
        if allowed:
            matches[reading.id] = "A nearer reading took its reference"
        elif calibration_gap_s <= window_s:
            matches[reading.id] = AT_CALIBRATION
        else:
            matches[reading.id] = f"No validation reference within {window_s:g} s"
    taken = set()
    for _, _, order, index in sorted(candidates):
        if index not in taken and isinstance(matches[readings[order].id], str):
            taken.add(index)
            matches[readings[order].id] = (timed[index][1],)
    return matches


def _gap_s(first_s: float, second_s: float) -> float:
    return round(abs(first_s - second_s), 3)
