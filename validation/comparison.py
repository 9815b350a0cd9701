"""Devices side by side. A device that withholds the hard readings must not look better for it."""

from collections import Counter
from collections.abc import Mapping, Sequence

from validation.accuracy import LABELS, score, values
from validation.result import Accuracy, Comparison, Result, Table
from validation.rounding import counted, denoised, digits_for, listed, printed

Key = tuple[str, tuple[str, ...], int]  # subject, references, and which use of them: a protocol may use one twice
Errors = Mapping[Key, float]
COLUMNS = ("Device", "Own pairs", "Shared pairs", "Mean error", "SD", "Mean absolute error", "RMSE", "BHS grade")


def compare(results: Mapping[str, Result]) -> Comparison:
    """Each named device, and each baseline, on the references against which every scored device was scored."""
    scored = {name: result for name, result in results.items() if result.pairs}
    if not scored:
        return Comparison(0, (), "No device has a scored pair yet, so there is nothing to compare.")
    keys = {name: _keys(result) for name, result in scored.items()}
    shared = set.intersection(*map(set, keys.values()))
    references = len({(subject, each) for subject, ids, _ in shared for each in ids})
    if shared:
        note = f"Figures are on the {counted(references, 'reference')} against which every device was scored."
    else:
        note = "No reference was scored against every device, so the devices cannot be compared."
    if unscored := [name for name in results if name not in scored]:
        note += f" Left out, with no scored pair: {listed(unscored)}."
    tables = (_table(measure, scored, keys) for measure in LABELS)
    return Comparison(references, tuple(table for table in tables if table), note)


def _keys(result: Result) -> list[Key]:
    uses: Counter[tuple[str, tuple[str, ...]]] = Counter()
    keys = []
    for pair in result.pairs:
        uses[pair.subject, pair.reference_ids] += 1
        keys.append((pair.subject, pair.reference_ids, uses[pair.subject, pair.reference_ids]))
    return keys


def _table(measure: str, results: Mapping[str, Result], keys: Mapping[str, Sequence[Key]]) -> Table | None:
    measured = {name: accuracy for name, result in results.items() if (accuracy := result.accuracy(measure))}
    if not measured:
        return None
    devices = {
        name: {keys[name][i]: error for i, error in zip(each.points.pair_indices, each.points.errors, strict=True)}
        for name, each in measured.items()
    }
    shared = set.intersection(*map(set, devices.values()), *map(set, keys.values()))
    if not shared:
        return None
    like = next(iter(measured.values()))
    rows = [_row(name, errors, shared, like) for name, errors in devices.items()]
    note = f"Errors are device minus reference, in {like.unit}."
    for name in devices:
        baseline = results[name].baseline
        if baseline and (own := baseline.measure(measure)):
            errors = {
                keys[name][i]: denoised(estimate - reference)
                for i, estimate in zip(own.pair_indices, own.estimates, strict=True)
                if (reference := values(results[name].pairs[i], measure)[0]) is not None
            }
            if shared & errors.keys():
                rows.append(_row(f"Baseline for {name} ({baseline.label.lower()})", errors, shared, like))
    if len({row[2] for row in rows}) > 1:
        note += " A baseline with fewer shared pairs lacked a calibration, an age or a sex for the rest."
    columns = COLUMNS if like.bhs_grade else COLUMNS[:-1]
    title = f"{like.label} on the same references"
    return Table(f"comparison_{measure}", title, columns, tuple(row[: len(columns)] for row in rows), note)


def _row(name: str, errors: Errors, shared: set[Key], like: Accuracy) -> tuple[str, ...]:
    kept = [error for key, error in errors.items() if key in shared]
    found = score(kept)
    figures = (printed(each, digits_for(like.measure)) for each in (found.mean, found.sd, found.mad, found.rmse))
    return name, f"{len(errors):,}", f"{len(kept):,}", *figures, found.bhs_grade
