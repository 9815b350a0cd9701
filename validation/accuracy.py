"""From pairs to the figures for each measure."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from math import floor, sqrt

from validation import agreement, bhs
from validation.result import Accuracy, Agreement, Cumulative, Histogram, Pair, Points, Quantity, Score
from validation.rounding import denoised

LABELS = {"sbp": "SBP", "dbp": "DBP", "map": "MAP", "pwv": "PWV"}
MEASURES: dict[Quantity, tuple[str, ...]] = {"pressure": ("sbp", "dbp", "map"), "pwv": ("pwv",)}
CUMULATIVE_LIMITS_MMHG = tuple(half / 2 for half in range(51))
PWV_STEPS_PER_M_S = 10  # PWV is binned and counted in tenths, as pressure is in whole mmHg
FEWEST_BINS, MOST_BINS = 12, 45


def measure_all(pairs: Sequence[Pair], quantity: Quantity = "pressure") -> tuple[Accuracy, ...]:
    """The figures for each measure that at least one pair has on both sides."""
    return tuple(accuracy for measure in MEASURES[quantity] if (accuracy := _measure(pairs, measure)))


def _measure(pairs: Sequence[Pair], measure: str) -> Accuracy | None:
    indices, levels, errors = [], [], []
    by_subject = defaultdict(list)
    for index, pair in enumerate(pairs):
        reference, device = values(pair, measure)
        if reference is not None and device is not None:
            indices.append(index)
            levels.append(round((device + reference) / 2, 3))
            errors.append(denoised(device - reference))
            by_subject[pair.subject].append(errors[-1])
    if not errors:
        return None
    groups = list(by_subject.values())
    mean = agreement.mean(errors)
    sizes = sorted(map(abs, errors))
    bland_altman = agreement.varying_value(groups)
    steps = PWV_STEPS_PER_M_S if measure == "pwv" else 1
    within = _percents_within(sizes, [limit / steps for limit in bhs.LIMITS_MMHG])
    limits = tuple(limit / steps for limit in CUMULATIVE_LIMITS_MMHG)
    return Accuracy(
        measure=measure,
        label=LABELS[measure],
        unit="m/s" if measure == "pwv" else "mmHg",
        subjects=len(groups),
        pairs=len(errors),
        mean=mean,
        sd=agreement.spread(errors, mean),
        mad=agreement.mean(sizes),
        within_5=within[0],
        within_10=within[1],
        within_15=within[2],
        bhs_grade="" if measure == "pwv" else bhs.grade(within),
        subject_sd=agreement.spread([agreement.mean(group) for group in groups], mean),
        limits_of_agreement=bland_altman.limits if bland_altman else None,
        agreement=bland_altman,
        points=Points(tuple(indices), tuple(levels), tuple(errors)),
        histogram=_histogram(errors, steps),
        cumulative=Cumulative(limits, _percents_within(sizes, limits)),
        derived_pairs=sum(None in (pairs[i].ref_map, pairs[i].device_map) for i in indices) if measure == "map" else 0,
    )


def principal(measures: Mapping[str, Accuracy]) -> list[Accuracy]:
    """Without a MAP that was only derived from the other two."""
    return [each for each in measures.values() if each.derived_pairs < each.pairs or len(measures) == 1]


def score(errors: Sequence[float]) -> Score:
    mean, sizes = agreement.mean(errors), sorted(map(abs, errors))
    rmse = sqrt(agreement.mean([error**2 for error in errors]))
    grade = bhs.grade(_percents_within(sizes, bhs.LIMITS_MMHG))
    return Score(mean, agreement.spread(errors, mean), agreement.mean(sizes), rmse, grade)


def replicate_agreement(pairs: Sequence[Pair], accuracy: Accuracy) -> Agreement | None:
    """None where no subject has a second pair."""
    if accuracy.pairs == accuracy.subjects:
        return None
    references, devices = defaultdict(list), defaultdict(list)
    for pair in pairs:
        reference, device = values(pair, accuracy.measure)
        if reference is not None and device is not None:
            references[pair.subject].append(reference)
            devices[pair.subject].append(device)
    return agreement.constant_value(list(devices.values()), list(references.values()))


def reference_values(pairs: Sequence[Pair], accuracy: Accuracy) -> list[float]:
    """One for each of the measure's points."""
    found = (values(pairs[index], accuracy.measure)[0] for index in accuracy.points.pair_indices)
    return [value for value in found if value is not None]


def values(pair: Pair, measure: str) -> tuple[float | None, float | None]:
    """The reference's value and the device's."""
    if measure == "sbp":
        return pair.ref_sbp, pair.device_sbp
    if measure == "dbp":
        return pair.ref_dbp, pair.device_dbp
    if measure == "pwv":
        return pair.ref_pwv_m_s, pair.device_pwv_m_s
    return _map(pair.ref_map, pair.ref_sbp, pair.ref_dbp), _map(pair.device_map, pair.device_sbp, pair.device_dbp)


def _map(measured: float | None, sbp: float | None, dbp: float | None) -> float | None:
    if measured is not None or sbp is None or dbp is None:
        return measured
    return dbp + (sbp - dbp) / 3


def _percents_within(sorted_sizes: Sequence[float], limits: Sequence[float]) -> tuple[float, ...]:
    return tuple(100 * bisect_right(sorted_sizes, limit) / len(sorted_sizes) for limit in limits)


def _histogram(errors: Sequence[float], steps: int) -> Histogram:
    bins_allowed = min(max(2.5 * sqrt(len(errors)), FEWEST_BINS), MOST_BINS)
    # An odd width, centred on zero, puts as many whole numbers in each bin and treats both signs alike.
    width = ((floor((max(errors) - min(errors)) * steps / bins_allowed) + 1) | 1) / steps
    counts = Counter(floor(error / width + 0.5) for error in errors)
    bins = range(min(counts), max(counts) + 1)
    return Histogram(width, tuple(denoised(index * width) for index in bins), tuple(counts[index] for index in bins))
