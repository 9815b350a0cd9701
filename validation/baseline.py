"""Does a cuffless device beat having no sensor at all? (Mukkamala et al. 2021, Hypertension 78:1161)"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import fsum

from validation import demographic
from validation.accuracy import LABELS, score, values
from validation.agreement import mean, spread
from validation.calibration import calibrations, is_calibrated
from validation.readings import Dataset
from validation.result import Baseline, BaselineMeasure, Changes, Pair
from validation.rounding import counted, denoised, listed, printed, rounded

COMPARED = ("sbp", "dbp")
RESAMPLES = 2000
SEED = 81060
FEWEST_SUBJECTS = 5  # for an interval
NAMES = {"calibration": "Calibration carried forward", "regression": "Age-and-sex regression"}
METHODS = {
    "calibration": "The no-sensor baseline repeats the calibration values recorded with each device reading, or else "
    "the subject’s latest earlier calibration reading.",
    "regression": "The no-sensor baseline is a regression of reference pressure on age and sex, fitted for each "
    "subject on all the others.",
}
INTERVAL_METHOD = (
    f"The interval for the difference in root-mean-square error (RMSE) comes from {RESAMPLES:,} seeded bootstrap "
    "resamples of subjects. The device beats the baseline only where the whole 95 % interval lies below zero."
)
LACKING = {
    "calibration": "no scored reading has a calibration that came before it",
    "regression": f"no calibration is recorded, and fewer than {demographic.FEWEST_SUBJECTS} analysed subjects have "
    "both age and sex",
}


def against_baseline(dataset: Dataset, pairs: Sequence[Pair]) -> Baseline:
    calibrated = is_calibrated(dataset)
    behind = calibrations(dataset, pairs) if calibrated else []
    measures, lacking = [], []
    for measure in COMPARED:
        scored = _scored(pairs, measure)
        if calibrated:
            estimates = {i: value for i in scored if (value := getattr(behind[i], measure, None)) is not None}
        else:
            estimates = _regressed(dataset, pairs, scored)
        if estimates:
            measures.append(_compare(measure, pairs, scored, estimates, calibrated=calibrated))
        elif scored:
            lacking.append(LABELS[measure])
    excluded = {each.code for each in dataset.subjects if each.excluded_reason}
    attempts = [each for each in dataset.readings if not each.void_reason and each.subject not in excluded]
    failed = sum(bool(each.withheld_reason) or {each.sbp, each.dbp, each.map} == {None} for each in attempts)
    kind = "calibration" if calibrated else "regression"
    if measures:
        conclusion = _conclusion(NAMES[kind].lower(), measures, lacking)
    else:
        reason = LACKING[kind] if lacking else "no SBP or DBP reading is paired with a reference"
        conclusion = f"The device cannot be compared with a no-sensor baseline, because {reason}."
    return Baseline(
        "calibration" if calibrated else "regression", NAMES[kind], conclusion, len(attempts), failed, tuple(measures)
    )


Scored = Mapping[int, tuple[float, float]]  # the reference's value and the device's, by the pair's index


def _scored(pairs: Sequence[Pair], measure: str) -> Scored:
    both = enumerate(values(pair, measure) for pair in pairs)
    return {i: (reference, device) for i, (reference, device) in both if reference is not None and device is not None}


def _regressed(dataset: Dataset, pairs: Sequence[Pair], scored: Scored) -> dict[int, float]:
    references = defaultdict(list)
    for index, (reference, _) in scored.items():
        references[pairs[index].subject].append(reference)
    predicted = demographic.predictions(dataset.subjects, {code: mean(own) for code, own in references.items()})
    return {index: denoised(predicted[code]) for index in scored if (code := pairs[index].subject) in predicted}


def _compare(
    measure: str, pairs: Sequence[Pair], scored: Scored, estimates: Mapping[int, float], *, calibrated: bool
) -> BaselineMeasure:
    device_errors = [denoised(scored[i][1] - scored[i][0]) for i in estimates]
    baseline_errors = [denoised(estimate - scored[i][0]) for i, estimate in estimates.items()]
    squares = defaultdict(list)
    for index, device_error, baseline_error in zip(estimates, device_errors, baseline_errors, strict=True):
        squares[pairs[index].subject].append((1, device_error**2, baseline_error**2))
    sums = [tuple(map(fsum, zip(*rows, strict=True))) for rows in squares.values()]
    interval = _bootstrap(sums) if len(sums) >= FEWEST_SUBJECTS else None
    device, baseline = score(device_errors), score(baseline_errors)
    return BaselineMeasure(
        measure=measure,
        label=LABELS[measure],
        subjects=len(sums),
        pairs=len(estimates),
        device=device,
        baseline=baseline,
        rmse_difference=denoised(device.rmse - baseline.rmse),
        difference_interval=interval,
        beats_baseline=interval is not None and rounded(interval[1]) < 0,
        pair_indices=tuple(estimates),
        estimates=tuple(estimates.values()),
        changes=_changes(scored, estimates) if calibrated else None,
    )


def _bootstrap(sums: Sequence[tuple[float, ...]]) -> tuple[float, float]:
    """From each subject's count and two sums of squares, sorted so that neither order nor codes affect the draws."""
    import numpy as np

    counts, device, baseline = np.array(sorted(sums)).T.copy()
    random = np.random.RandomState(SEED)  # NumPy promises that this stream never changes, so old reports recompute
    differences = np.empty(RESAMPLES)
    for resample in range(RESAMPLES):
        drawn = random.randint(len(sums), size=len(sums), dtype=np.int64)
        pairs = counts[drawn].sum()
        differences[resample] = np.sqrt(device[drawn].sum() / pairs) - np.sqrt(baseline[drawn].sum() / pairs)
    low, high = np.percentile(differences, (2.5, 97.5))
    return denoised(float(low)), denoised(float(high))


def _changes(scored: Scored, calibrated: Mapping[int, float]) -> Changes:
    reference, device = (tuple(denoised(scored[i][side] - start) for i, start in calibrated.items()) for side in (0, 1))
    return Changes(
        pair_indices=tuple(calibrated),
        reference=reference,
        device=device,
        reference_sd=spread(reference, mean(reference)),
        reference_mean_absolute=mean([abs(change) for change in reference]),
        reference_range=(min(reference), max(reference)),
    )


def _conclusion(name: str, measures: Sequence[BaselineMeasure], lacking: Sequence[str]) -> str:
    better = [each.label for each in measures if each.beats_baseline]
    rest = [each for each in measures if not each.beats_baseline]
    if not rest:
        finding = f"beats the baseline ({name})"
    elif better:
        finding = f"beats the baseline ({name}) for {listed(better)} but adds nothing to it for {rest[0].label}"
    else:
        finding = f"adds nothing to the baseline ({name})"
    if lower := [each for each in rest if rounded(each.device.rmse) < rounded(each.baseline.rmse)]:
        few = [each.subjects for each in lower if each.difference_interval is None]
        finding += f" that {counted(few[0], 'subject')} can show" if few else " beyond chance"
    figures = [f"{printed(m.device.rmse)} against {printed(m.baseline.rmse)} mmHg for {m.label}" for m in measures]
    gap = f"; {listed(lacking)} has no baseline" if lacking else ""
    return f"The device {finding}: its root-mean-square error is {listed(figures)}{gap}."
