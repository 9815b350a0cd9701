"""A cuffless device beside its no-sensor baseline."""

from collections.abc import Callable, Iterator

from validation.result import Baseline, BaselineMeasure, Table
from validation.rounding import printed, printed_mean_sd, printed_range, printed_share

FIGURES: dict[str, Callable[[BaselineMeasure], str]] = {
    "Subjects": lambda each: f"{each.subjects:,}",
    "Pairs": lambda each: f"{each.pairs:,}",
    "Device error, mean ± SD": lambda each: printed_mean_sd(each.device.mean, each.device.sd),
    "Baseline error, mean ± SD": lambda each: printed_mean_sd(each.baseline.mean, each.baseline.sd),
    "Device BHS grade": lambda each: each.device.bhs_grade,
    "Baseline BHS grade": lambda each: each.baseline.bhs_grade,
    "Device RMSE": lambda each: printed(each.device.rmse),
    "Baseline RMSE": lambda each: printed(each.baseline.rmse),
    "Difference in RMSE": lambda each: printed(each.rmse_difference),
    "95 % interval of the difference": lambda each: printed_range(each.difference_interval),
    "Beats the baseline": lambda each: "Yes" if each.beats_baseline else "No",
}


def baseline_tables(baseline: Baseline | None, pairs: int) -> Iterator[Table]:
    if baseline is None:
        return
    if baseline.measures:
        yield _scores(baseline, pairs)
    moved = tuple(
        (
            each.label,
            printed(each.changes.reference_mean_absolute),
            printed(each.changes.reference_sd),
            printed_range(each.changes.reference_range),
        )
        for each in baseline.measures
        if each.changes
    )
    if moved:
        columns = ("Measure", "Mean absolute change", "SD of changes", "Range")
        note = "Changes from calibration, in mmHg. Where they are small, any calibrated device looks accurate."
        yield Table("reference_changes", "How far the reference moved", columns, moved, note, "baseline")
    failed, attempts = baseline.attempts_without_estimate, baseline.attempts
    rows = (("Attempts", f"{attempts:,}", ""), ("Without an estimate", f"{failed:,}", printed_share(failed, attempts)))
    note = "Void readings, and subjects whom the study withdrew or excluded, are not counted."
    yield Table("attempts", "Attempts without an estimate", ("Readings", "Number", "Share"), rows, note, "baseline")


def _scores(baseline: Baseline, pairs: int) -> Table:
    rows = tuple((name, *map(cell, baseline.measures)) for name, cell in FIGURES.items())
    note = f"Baseline: {baseline.label.lower()}. In mmHg. A difference below zero favours the device."
    if any(each.pairs < pairs for each in baseline.measures):
        note += f" Of the {pairs:,} scored pairs, only those that have a baseline are compared."
    columns = ("Figure", *(each.label for each in baseline.measures))
    return Table("baseline", "The device against no sensor", columns, rows, note, "baseline")
