"""The charts of a validation result. They place the result's figures and compute none."""

from collections.abc import Callable

from clinic.reports.charts.chart import INK, MUTED, Axis, Band, Chart, Line, Marker, Series
from validation import bhs
from validation.result import Accuracy, Pair, Result
from validation.rounding import counted, printed

GRADE_MARKERS: dict[str, Marker] = {"A": "triangle-up", "B": "square", "C": "triangle-down"}
LEAST_REACH_MMHG = 20


def result_charts(result: Result, *, link: Callable[[Pair], str] | None = None) -> list[Chart]:
    """For each measure in turn, charts of the kinds "bland-altman", "histogram" and "cumulative"."""
    links = [link(pair) for pair in result.pairs] if link else []
    return [
        chart
        for accuracy in result.measures
        for chart in (_bland_altman(accuracy, links), _histogram(accuracy), _cumulative(accuracy))
    ]


def _reach(accuracy: Accuracy) -> float:
    """How far the error axis runs either side of zero: far enough that no point is lost."""
    furthest = max(map(abs, (*accuracy.points.errors, *(accuracy.limits_of_agreement or ()))))
    return max(LEAST_REACH_MMHG, 1.08 * furthest + accuracy.histogram.width / 2)


def _error_axis(accuracy: Accuracy) -> Axis:
    reach = _reach(accuracy)
    return Axis(f"Device − reference ({accuracy.unit})", (-reach, reach))


def _bland_altman(accuracy: Accuracy, links: list[str]) -> Chart:
    points = accuracy.points
    lines = [Line(accuracy.mean, f"Mean {printed(accuracy.mean)}")]
    description = (
        f"{accuracy.label} error against pressure for {counted(accuracy.pairs, 'pair')}. "
        f"The mean error is {printed(accuracy.mean)} {accuracy.unit}"
    )
    if accuracy.limits_of_agreement:
        low, high = accuracy.limits_of_agreement
        room_for_labels = high - low > _reach(accuracy) / 4
        for name, limit in (("Upper", high), ("Lower", low)):
            lines.append(Line(limit, f"{name} {printed(limit)}" if room_for_labels else "", "dash"))
        description += f", and the 95 % limits of agreement are {printed(low)} to {printed(high)}"
    return Chart(
        title=f"{accuracy.label}: Bland–Altman plot",
        description=f"{description}. The shaded band is ±5 {accuracy.unit}.",
        x=Axis(f"Mean of device and reference ({accuracy.unit})"),
        y=_error_axis(accuracy),
        series=(
            Series("Pairs", points.levels, points.errors, links=links and [links[i] for i in points.pair_indices]),
        ),
        lines=tuple(lines),
        bands=(Band(-5, 5),),
        kind="bland-altman",
        measure=accuracy.measure,
    )


def _histogram(accuracy: Accuracy) -> Chart:
    histogram = accuracy.histogram
    return Chart(
        title=f"{accuracy.label}: error histogram",
        description=(
            f"{accuracy.label} errors in bins of {histogram.width:g} {accuracy.unit}. The mean is "
            f"{printed(accuracy.mean)}" + ("." if accuracy.sd is None else f" and the SD {printed(accuracy.sd)}.")
        ),
        x=_error_axis(accuracy),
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
