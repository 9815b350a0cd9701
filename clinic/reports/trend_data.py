"""Home and ambulatory readings are taken to follow a patient. They enter a validation only where they can be paired."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from validation.readings import Dataset, DeviceReading, Reference

Reading = Reference | DeviceReading


class _Partners:
    """One side of the comparisons, as the other side looks for it."""

    def __init__(self, readings: Sequence[Reading], window_s: float) -> None:
        self.window_s = window_s
        self.sessions = {reading.session for reading in readings}
        self.untimed_sessions = {reading.session for reading in readings if reading.time is None}
        self.times_s: dict[str, list[float]] = defaultdict(list)
        for reading in readings:
            if reading.time:
                self.times_s[reading.subject].append(reading.time.timestamp())
        for times_s in self.times_s.values():
            times_s.sort()

    def exist_for(self, reading: Reading) -> bool:
        if reading.session in (self.sessions if reading.step or not reading.time else self.untimed_sessions):
            return True
        if reading.time is None:
            return False
        times_s, time_s = self.times_s[reading.subject], reading.time.timestamp()
        at = bisect_left(times_s, time_s - self.window_s)
        return at < len(times_s) and times_s[at] <= time_s + self.window_s


def without_trend_data(dataset: Dataset, sessions: Collection[str]) -> Dataset:
    """Leave out those readings of `sessions` that have no partner. One whose partner is void stays, to be reported."""
    if not sessions:
        return dataset
    window_s = dataset.settings.pairing_window_s
    references = _Partners([each for each in dataset.references if not each.calibration], window_s)
    readings = tuple(
        each
        for each in dataset.readings
        if each.session not in sessions or each.reference_id or references.exist_for(each)
    )
    partners, named = _Partners(readings, window_s), {each.reference_id for each in readings}
    kept = tuple(
        each
        for each in dataset.references
        if each.session not in sessions or each.calibration or each.id in named or partners.exist_for(each)
    )
    return replace(dataset, references=kept, readings=readings)
