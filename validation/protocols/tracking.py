"""How closely a continuous device follows changes in pressure, subject by subject."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from validation.accuracy import values
from validation.protocols.timeline import Moment

CENTILES = (50, 85)
_NOISE_MMHG = 1e-9
_NOISE_S = 1e-6  # a timestamp's own precision


@dataclass(frozen=True, slots=True)
class Tracking:
    changes: int
    centiles: tuple[float, ...]  # of the percentage errors, at `CENTILES`; empty without a change


def runs_by_subject(moments: Sequence[Moment]) -> list[list[list[Moment]]]:
    """Each subject's timed pairs in order, cut at each recalibration, whose jump is not the device's doing."""
    subjects: dict[str, list[Moment]] = {}
    for each in moments:
        timed = subjects.setdefault(each.pair.subject, [])
        if each.time_s is not None:
            timed.append(each)
    return [list(_runs(sorted(timed, key=lambda each: each.time_s or 0))) for timed in subjects.values()]


def track(runs: Sequence[Sequence[Moment]], measure: str, least_mmhg: float, interval_s: float) -> Tracking:
    """Every two readings within the interval are compared, so the cost is readings × readings in an interval."""
    import numpy as np

    found = [np.empty(0)]
    for run in runs:
        rows = np.array([(each.time_s, *values(each.pair, measure)) for each in run], dtype=float)
        times, reference, device = rows[~np.isnan(rows).any(axis=1)].T.copy()
        for lag in range(1, len(times)):
            apart_s = times[lag:] - times[:-lag]
            near = apart_s <= interval_s + _NOISE_S
            if not near.any():
                break
            by_reference, by_device = reference[lag:] - reference[:-lag], device[lag:] - device[:-lag]
            size = np.maximum(np.abs(by_reference), np.abs(by_device))
            counts = near & (apart_s > 0) & (size >= least_mmhg - _NOISE_MMHG)
            found.append(100 * np.abs(by_device - by_reference)[counts] / size[counts])
    errors = np.concatenate(found)
    centiles = np.percentile(errors, CENTILES, overwrite_input=True).tolist() if errors.size else ()
    return Tracking(errors.size, tuple(centiles))


def _runs(timed: Sequence[Moment]) -> Iterator[list[Moment]]:
    run: list[Moment] = []
    for each in timed:
        if run and _recalibrated(run[-1], each):
            yield run
            run = []
        run.append(each)
    if run:
        yield run


def _recalibrated(before: Moment, after: Moment) -> bool:
    if (after.elapsed_s or 0) < (before.elapsed_s or 0):
        return True
    both = zip(before.calibration.values(), after.calibration.values(), strict=True)
    return any(old != new and None not in (old, new) for old, new in both)
