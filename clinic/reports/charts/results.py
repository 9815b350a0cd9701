"""The charts of a validation result. They place the result's figures and compute none."""

from collections.abc import Callable, Sequence

from clinic.reports.charts.chart import INK, MUTED, Axis, Chart, Line, Marker, Series
from clinic.reports.charts.errors import Point, against_arm, bland_altman, digits, error_axis, scatter
from validation import bhs
from validation.result import Accuracy, BaselineMeasure, Pair, Result
from validation.rounding import counted, printed

GRADE_MARKERS: dict[str, Marker] = {"A": "triangle-up", "B": "square", "C": "triangle-down"}
FIXED_AXES_PROTOCOL = "iso81060-2"
LEAST_CHANGE_MMHG = 20


def result_charts(result: Result, *, link: Callable[[Pair], str] | None = None) -> list[Chart]:
    """Each measure's charts in turn. `link` gives a pair's address; without it, nothing names a subject.

    A pressure has the kinds "bland-altman", "histogram" and "cumulative", then "arm" and "change" where the result
    has their points. PWV has "bland-altman", "histogram" and "identity".
    """
    links = [link(pair) for pair in result.pairs] if link else []
    iso = result.protocol == FIXED_AXES_PROTOCOL
    charts: list[Chart | None] = []
    for accuracy in result.measures:
        charts += [bland_altman(accuracy, links, iso=iso), _histogram(accuracy)]
        if accuracy.measure == "pwv":
            charts.append(_against_reference(accuracy, result.pairs, links))
        else:
            charts += [_cumulative(accuracy), against_arm(accuracy, links, iso=iso)]
        if result.baseline and (compared := result.baseline.measure(accuracy.measure)):
            charts.append(_change(compared, links))
    return [chart for chart in charts if chart]


def _identity(name: str, ends: tuple[float, float]) -> Series:
    return Series(name, ends, ends, "line", colour=INK)


def _change(compared: BaselineMeasure, links: Sequence[str]) -> Chart | None:
    changes = compared.changes
    if changes is None or not changes.pair_indices:
        return None
    reach = max(LEAST_CHANGE_MMHG, 1.08 * max(map(abs, (*changes.reference, *changes.device))))
    ends, (least, most) = (-reach, reach), changes.reference_range
    return Chart(
        title=f"{compared.label}: change from calibration",
        description=(
            "A device that follows pressure lies along the diagonal; one that repeats its calibration lies along the "
            f"dashed line. The reference moved from {printed(least)} to {printed(most)} mmHg, and by "
            f"{printed(changes.reference_mean_absolute)} mmHg on average."
        ),
        x=Axis("Reference’s change (mmHg)", ends),
        y=Axis("Device’s change (mmHg)", ends),
        series=(
            scatter("Pairs", list(map(Point, changes.reference, changes.device, changes.pair_indices)), links),
            _identity("Follows exactly", ends),
            Series("No sensor", ends, (0, 0), "line", dash="dash", colour=MUTED),
        ),
        kind="change",
        measure=compared.measure,
    )


def _against_reference(accuracy: Accuracy, pairs: Sequence[Pair], links: Sequence[str]) -> Chart:
    points = [
        Point(pair.ref_pwv_m_s, pair.device_pwv_m_s, index)
        for index, pair in enumerate(pairs)
        if pair.ref_pwv_m_s is not None and pair.device_pwv_m_s is not None
    ]
    values = [value for point in points for value in (point.x, point.y)]
    ends = (min(values) - 0.5, max(values) + 0.5)
    return Chart(
        title=f"{accuracy.label}: device against reference",
        description=f"{counted(len(points), 'pair')}. Those that agree exactly lie on the diagonal.",
        x=Axis(f"Reference ({accuracy.unit})", ends),
        y=Axis(f"Device ({accuracy.unit})", ends),
        series=(scatter("Pairs", points, links), _identity("Exact agreement", ends)),
        kind="identity",
        measure=accuracy.measure,
    )


def _histogram(accuracy: Accuracy) -> Chart:
    histogram, places = accuracy.histogram, digits(accuracy)
    return Chart(
        title=f"{accuracy.label}: error histogram",
        description=(
            f"{accuracy.label} errors in bins of {histogram.width:g} {accuracy.unit}. The mean is "
            f"{printed(accuracy.mean, places)}"
            + ("." if accuracy.sd is None else f" and the SD {printed(accuracy.sd, places)}.")
        ),
        x=error_axis(accuracy),
        y=Axis("Pairs", whole_numbers=True),
        series=(Series("Pairs", histogram.centres, histogram.counts, "bars", bar_width=histogram.width),),
        lines=(Line(0, dash="dot", vertical=True),),
        kind="histogram",
        measure=accuracy.measure,
    )


def _cumulative(accuracy: Accuracy) -> Chart:
    curve = accuracy.cumulative
    grades = (
        Series(
            f"Grade {letter}",
            bhs.LIMITS_MMHG,
            percents,
            marker=GRADE_MARKERS[letter],
            hollow=True,
            colour=MUTED if letter == "C" else INK,
        )
        for letter, percents in bhs.GRADE_PERCENTS.items()
    )
    return Chart(
        title=f"{accuracy.label}: cumulative error against the BHS grades",
        description=(
            f"{printed(accuracy.within_5)}\u00a0% of {accuracy.label} errors are within 5 mmHg, "
            f"{printed(accuracy.within_10)}\u00a0% within 10 and {printed(accuracy.within_15)}\u00a0% within 15: "
            f"grade {accuracy.bhs_grade}."
        ),
        x=Axis(f"Absolute error ({accuracy.unit})", (0, curve.limits[-1])),
        y=Axis("Pairs within (%)", (0, 103)),
        series=(Series("Device", curve.limits, curve.percents, "steps"), *grades),
        kind="cumulative",
        measure=accuracy.measure,
    )
