"""Errors, grades, limits of agreement and proportional bias."""

from collections.abc import Callable, Sequence

from validation import bhs, proportional
from validation.result import Accuracy, Agreement, Table
from validation.rounding import digits_for, printed, printed_range


def accuracy_tables(measures: Sequence[Accuracy]) -> tuple[Table, ...]:
    if not measures:
        return ()
    return (_errors(measures), _grades(measures)) if measures[0].bhs_grade else (_errors(measures),)


def agreement_tables(measures: Sequence[Accuracy]) -> tuple[Table, ...]:
    plotted = [(each, each.agreement) for each in measures if each.agreement]
    if not plotted:
        return ()
    tables = [_limits("agreement", "Limits of agreement", plotted, "These are the limits in the plots.")]
    if constant := [(each, each.constant_agreement) for each in measures if each.constant_agreement]:
        caution = "These hold only if each subject’s true value stayed the same from one reading to the next."
        tables.append(
            _limits("agreement_constant", "Limits of agreement, with readings as replicates", constant, caution)
        )
    return *tables, _proportional(measures)


def _errors(measures: Sequence[Accuracy]) -> Table:
    digits = digits_for(measures[0].measure)
    cells: dict[str, Callable[[Accuracy], str]] = {
        "Subjects": lambda each: f"{each.subjects:,}",
        "Pairs": lambda each: f"{each.pairs:,}",
        "Mean error": lambda each: printed(each.mean, digits),
        "Standard deviation": lambda each: printed(each.sd, digits),
        "Mean absolute error": lambda each: printed(each.mad, digits),
        "SD of subjects’ mean errors": lambda each: printed(each.subject_sd, 2),
        "95 % limits of agreement": lambda each: printed_range(each.limits_of_agreement, digits),
    }
    rows = tuple((name, *map(cell, measures)) for name, cell in cells.items())
    note = f"Errors are device minus reference, in {measures[0].unit}."
    if any(each.derived_pairs for each in measures):
        note += " Where MAP was not measured, it is derived as DBP plus a third of the pulse pressure."
    return Table("errors", "Error against the reference", ("Figure", *map(_heading, measures)), rows, note)


def _limits(key: str, title: str, found: Sequence[tuple[Accuracy, Agreement]], remark: str) -> Table:
    digits = digits_for(found[0][0].measure)

    def cell(value: float, interval: tuple[float, float] | None) -> str:
        return f"{printed(value, digits)} ({printed_range(interval, digits)})" if interval else printed(value, digits)

    rows = tuple(
        (
            _heading(accuracy),
            cell(each.bias, each.bias_interval),
            printed(each.sd, digits),
            cell(each.limits[0], each.lower_interval),
            cell(each.limits[1], each.upper_interval),
        )
        for accuracy, each in found
    )
    methods = "; ".join(dict.fromkeys(each.method for _, each in found))
    intervals = any(each.bias_interval for _, each in found)
    brackets = "with 95 % confidence intervals in brackets" if intervals else "from one subject, so without intervals"
    note = f"Method: {methods}. In {found[0][0].unit}, {brackets}. {remark}"
    return Table(key, title, ("Measure", "Bias", "SD", "Lower limit", "Upper limit"), rows, note)


def _proportional(measures: Sequence[Accuracy]) -> Table:
    rows = []
    for each in measures:
        if line := each.proportional_bias:
            finding = f"Error {'rises' if line.slope > 0 else 'falls'} with the level" if line.present else "None shown"
            rows.append((_heading(each), printed(line.slope, 3), printed_range(line.slope_interval, 3), finding))
        else:
            rows.append((_heading(each), "–", "–", "Too few data"))
    note = (
        "The slope of error on the mean of device and reference. Its interval allows for repeated readings, and needs "
        f"{proportional.FEWEST_SUBJECTS} subjects at differing levels."
    )
    columns = ("Measure", "Slope", "95 % interval", "Finding")
    return Table("proportional_bias", "Proportional bias", columns, tuple(rows), note)


def _grades(measures: Sequence[Accuracy]) -> Table:
    rows = [
        (_heading(each), *(f"{printed(p)} %" for p in (each.within_5, each.within_10, each.within_15)), each.bhs_grade)
        for each in measures
    ]
    needs = "; ".join(f"{letter} needs {a}, {b} and {c} %" for letter, (a, b, c) in bhs.GRADE_PERCENTS.items())
    columns = ("Measure", *(f"Within {limit} mmHg" for limit in bhs.LIMITS_MMHG), "Grade")
    return Table("grades", "BHS grades", columns, tuple(rows), f"Grade {needs}. Anything worse is D.")


def _heading(accuracy: Accuracy) -> str:
    if not accuracy.derived_pairs:
        return accuracy.label
    return f"{accuracy.label} ({'derived' if accuracy.derived_pairs == accuracy.pairs else 'partly derived'})"
