"""Valid device readings that were taken again without cause, which would let bad ones be retaken until they pass."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from validation.matching import observers_disagree, step_number
from validation.readings import DeviceReading, Reference


def retaken(readings: Sequence[DeviceReading], references: Sequence[Reference]) -> bool:
    """Of one session's steps, void references among them. T0 is not scored, so repeating it gains nothing."""
    at_step = defaultdict(list)
    for each in readings:
        gave_value = any(value is not None for value in (each.sbp, each.dbp, each.map))
        if gave_value and not (each.void_reason or each.withheld_reason) and (step := step_number(each.step)):
            at_step[step].append(each)
    return any(
        not _excused(taken, [each for each in references if step_number(each.step) in (step, step + 1)])
        for step, taken in at_step.items()
        if len(taken) > 1
    )


def _excused(taken: Sequence[DeviceReading], references: Sequence[Reference]) -> bool:
    """Each replaced reading needs a void reference of its own, and beside it where the order is known."""
    if sum(map(_is_void, references)) < len(taken) - 1:
        return False
    places = _places([*taken, *references])
    if places is None:
        return True
    ordered = sorted(zip(places[len(taken) :], map(_is_void, references), strict=True))
    for replaced, repeat in pairwise(sorted(places[: len(taken)])):
        before = [void for place, void in ordered if place < replaced]
        after = [void for place, void in ordered if replaced < place < repeat]
        if not any(before[-1:] + after[:1]):
            return False
    return True


def _places(records: Sequence[Reference | DeviceReading]) -> list[float] | None:
    """Times, or else rows, where they tell every record apart."""
    times_s = [each.time.timestamp() for each in records if each.time]
    rows = [each.position for each in records if each.position is not None]
    return next((places for places in (times_s, rows) if len(set(places)) == len(records)), None)


def _is_void(reference: Reference) -> bool:
    return bool(reference.void_reason) or observers_disagree(reference)
