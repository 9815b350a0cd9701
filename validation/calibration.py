"""Which calibration stood behind each scored reading."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from validation.readings import Dataset, DeviceReading, Reference
from validation.result import Pair


@dataclass(frozen=True, slots=True)
class Calibration:
    sbp: float | None
    dbp: float | None
    age_s: float | None


def is_cuffless(dataset: Dataset) -> bool:
    return dataset.settings.cuffless or any(map(_carries_calibration, dataset.readings))


def is_calibrated(dataset: Dataset) -> bool:
    return any(map(_carries_calibration, dataset.readings)) or any(map(_calibrates, dataset.references))


def calibrations(dataset: Dataset, pairs: Sequence[Pair]) -> list[Calibration | None]:
    """For each pair: the values that its reading carries, or else the subject's latest earlier calibration reading."""
    readings = {each.id: each for each in dataset.readings}
    positions = {each.id: position for position, each in enumerate(dataset.references)}
    taken = defaultdict(list)
    for reference in filter(_calibrates, dataset.references):
        taken[reference.subject].append(reference)

    def is_earlier(reference: Reference, reading: DeviceReading, pair: Pair) -> bool:
        if reference.time and reading.time:
            return reference.time <= reading.time
        return all(positions[reference.id] < positions.get(each, -1) for each in pair.reference_ids)

    found: list[Calibration | None] = []
    for pair in pairs:
        reading = readings[pair.reading_id]
        earlier = [each for each in taken[pair.subject] if is_earlier(each, reading, pair)]
        found.append(_calibration(reading, earlier[-1] if earlier else None))
    return found


def _calibration(reading: DeviceReading, latest: Reference | None) -> Calibration | None:
    age_s = reading.calibration_age_s
    if age_s is None and latest and latest.time and reading.time:
        age_s = (reading.time - latest.time).total_seconds()
    if _carries_calibration(reading):
        return Calibration(reading.calibration_sbp, reading.calibration_dbp, age_s)
    if latest:
        return Calibration(latest.sbp, latest.dbp, age_s)
    return None if age_s is None else Calibration(None, None, age_s)


def _carries_calibration(reading: DeviceReading) -> bool:
    return reading.calibration_sbp is not None or reading.calibration_dbp is not None


def _calibrates(reference: Reference) -> bool:
    return reference.calibration and not reference.void_reason
