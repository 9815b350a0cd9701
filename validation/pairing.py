"""Which readings are scored against which references. Every record ends in a pair or in an exclusion."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import isfinite

from validation import matching
from validation.matching import Match, step_number
from validation.readings import Dataset, DeviceReading, Reference
from validation.result import Exclusion, Pair, Quantity

EXCLUDED_SUBJECT = "The subject is excluded"
ENTRY_READING = "Entry reading (R0 or T0)"
NO_PRESSURE = "No pressure recorded"
NO_PWV = "No PWV recorded"


@dataclass(frozen=True, slots=True)
class Pairing:
    pairs: tuple[Pair, ...]
    exclusions: tuple[Exclusion, ...]
    method: tuple[str, ...]  # a sentence for each way of pairing that was needed


def pair_readings(dataset: Dataset, quantity: Quantity = "pressure") -> Pairing:
    """Pair by the named reference; else by sequence step; else by time."""
    excluded = {subject.code: subject.excluded_reason for subject in dataset.subjects if subject.excluded_reason}
    records: dict[str, tuple[list[DeviceReading], list[Reference]]] = defaultdict(lambda: ([], []))
    for reading in dataset.readings:
        records[reading.subject][0].append(reading)
    for reference in dataset.references:
        records[reference.subject][1].append(reference)

    pairs: list[Pair] = []
    exclusions = [Exclusion("subject", code, reason) for code, reason in sorted(excluded.items())]
    method: set[str] = set()
    for code, (readings, references) in sorted(records.items()):
        if code in excluded:
            exclusions += [Exclusion("reading", code, EXCLUDED_SUBJECT, each.id) for each in readings]
            exclusions += [Exclusion("reference", code, EXCLUDED_SUBJECT, each.id) for each in references]
        else:
            pairing = _pair_subject(readings, references, dataset.settings.pairing_window_s, quantity)
            pairs += pairing.pairs
            exclusions += pairing.exclusions
            method.update(pairing.method)
    return Pairing(tuple(pairs), tuple(exclusions), tuple(sorted(method)))


def _pair_subject(
    readings: Sequence[DeviceReading], references: Sequence[Reference], window_s: float, quantity: Quantity
) -> Pairing:
    named_ids = {reading.reference_id for reading in readings}
    faults = {each.id: _reference_fault(each, quantity, named=each.id in named_ids) for each in references}
    valid = [each for each in references if not faults[each.id]]
    calibrations = [each for each in references if each.calibration and not each.void_reason]
    sequences = {each.session for each in references if step_number(each.step) is not None}

    matches: dict[str, Match] = {}
    named, stepped, timed = [], [], []
    for reading in readings:
        if fault := _reading_fault(reading, calibrations, quantity):
            matches[reading.id] = fault
        elif reading.reference_id:
            named.append(reading)
        elif reading.session in sequences and step_number(reading.step):
            stepped.append(reading)
        else:
            timed.append(reading)

    method = []
    if named:
        matches |= matching.by_name(named, valid)
        method.append("A device reading recorded with its reference is scored against that reference.")
    if stepped:
        matches |= matching.by_step(stepped, valid)
        method.append(
            "In a sequence, a device reading is scored against the mean of the valid references before and after it. "
            f"A reference whose observers differ by more than {matching.OBSERVER_LIMIT_MMHG} mmHg is not valid, and "
            "R0 and T0 are not scored."
        )
    if timed:
        used = {each.id for match in matches.values() if not isinstance(match, str) for each in match}
        calibrations_s = [each.time.timestamp() for each in calibrations if each.time]
        matches |= matching.by_time(timed, [each for each in valid if each.id not in used], calibrations_s, window_s)
        method.append(
            "A timed device reading is scored against the nearest validation reference of the same subject within "
            f"{window_s:g} s. Each reference is used once."
        )

    pairs, exclusions = [], []
    for reading in readings:
        match = matches[reading.id]
        outcome = match if isinstance(match, str) else _pair(reading, match, quantity)
        if isinstance(outcome, str):
            exclusions.append(Exclusion("reading", reading.subject, outcome, reading.id))
        else:
            pairs.append(outcome)
    scored = {reference_id for pair in pairs for reference_id in pair.reference_ids}
    exclusions += [
        Exclusion("reference", each.subject, faults[each.id] or "No device reading to pair it with", each.id)
        for each in references
        if each.id not in scored
    ]
    return Pairing(tuple(pairs), tuple(exclusions), tuple(method))


def _reference_fault(reference: Reference, quantity: Quantity, *, named: bool) -> str:
    if reference.void_reason:
        return f"Void: {reference.void_reason}"
    if reference.calibration:
        return "Used for calibration"
    step = step_number(reference.step)
    if step == 0:
        return ENTRY_READING
    if step and not named and matching.observers_disagree(reference):
        return f"The observers differ by more than {matching.OBSERVER_LIMIT_MMHG} mmHg"
    return _missing_value(reference, quantity)


def _reading_fault(reading: DeviceReading, calibrations: Sequence[Reference], quantity: Quantity) -> str:
    if reading.void_reason:
        return f"Void: {reading.void_reason}"
    if reading.withheld_reason:
        return f"No estimate: {reading.withheld_reason}"
    if step_number(reading.step) == 0:
        return ENTRY_READING
    if any(each.id == reading.reference_id or (each.time and each.time == reading.time) for each in calibrations):
        return matching.AT_CALIBRATION
    return _missing_value(reading, quantity)


def _pair(reading: DeviceReading, references: tuple[Reference, ...], quantity: Quantity) -> Pair | str:
    reference_ids = tuple(each.id for each in references)
    if quantity == "pwv":
        pwv_m_s = _mean([each.pwv_m_s for each in references])
        return Pair(reading.subject, reading.id, reference_ids, ref_pwv_m_s=pwv_m_s, device_pwv_m_s=reading.pwv_m_s)
    reference = (
        _mean([each.sbp for each in references]),
        _mean([each.dbp for each in references]),
        _mean([each.map for each in references]),
    )
    device = _number(reading.sbp), _number(reading.dbp), _number(reading.map)
    if all(None in both for both in zip(reference, device, strict=True)):
        return "It has no pressure in common with its reference"
    return Pair(reading.subject, reading.id, reference_ids, *reference, *device)


def _missing_value(record: Reference | DeviceReading, quantity: Quantity) -> str:
    if quantity == "pwv":
        return NO_PWV if _number(record.pwv_m_s) is None else ""
    return "" if any(_number(value) is not None for value in (record.sbp, record.dbp, record.map)) else NO_PRESSURE


def _number(value: float | None) -> float | None:
    return float(value) if value is not None and isfinite(value) else None


def _mean(values: Sequence[float | None]) -> float | None:
    present = [value for value in values if value is not None]
    return _number(sum(present) / len(values)) if len(present) == len(values) else None
