"""Each pair's error, against its level and against the arm's circumference."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from clinic.reports.charts.chart import INK, MUTED, Axis, Band, Chart, Line, Series
from validation.result import Accuracy
from validation.rounding import counted, printed

LEAST_REACH = {"mmHg": 20.0, "m/s": 2.0}
ISO_LEVELS_MMHG = {"sbp": (80.0, 190.0), "dbp": (30.0, 140.0)}
ISO_ERRORS_MMHG = (-30.0, 30.0)
ISO_RULES_MMHG = (-15.0, -10.0, -5.0, 0.0, 5.0, 10.0, 15.0)


@dataclass(frozen=True, slots=True)
class Point:
    x: float
    y: float
    pair_index: int


def digits(accuracy: Accuracy) -> int:
    return 2 if accuracy.measure == "pwv" else 1


def error_axis(accuracy: Accuracy) -> Axis:
    """Runs far enough either side of zero that no point is lost."""
    furthest = max(map(abs, (*accuracy.points.errors, *(accuracy.limits_of_agreement or ()))))
    reach = max(LEAST_REACH[accuracy.unit], 1.08 * furthest + accuracy.histogram.width / 2)
    return Axis(f"Device − reference ({accuracy.unit})", (-reach, reach))


def scatter(name: str, points: Sequence[Point], links: Sequence[str]) -> Series:
    """`links` has an address for each of the result's pairs, or is empty."""
    own_links = tuple(links[point.pair_index] for point in points) if links else ()
    return Series(name, tuple(point.x for point in points), tuple(point.y for point in points), links=own_links)


def bland_altman(accuracy: Accuracy, links: Sequence[str], *, iso: bool) -> Chart:
    points, places = accuracy.points, digits(accuracy)
    x = Axis(f"Mean of device and reference ({accuracy.unit})", ISO_LEVELS_MMHG.get(accuracy.measure) if iso else None)
    chart = _error_chart(accuracy, x, list(map(Point, points.levels, points.errors, points.pair_indices)), links, iso)
    sentences = [
        f"{counted(accuracy.pairs, 'pair')}, with a mean error of {printed(accuracy.mean, places)} {accuracy.unit}."
    ]
    lines, intervals = list(chart.lines), []
    if accuracy.limits_of_agreement:
        low, high = accuracy.limits_of_agreement
        lines += [
            Line(high, f"Upper {printed(high, places)}", "dash"),
            Line(low, f"Lower {printed(low, places)}", "dash"),
        ]
        sentences.append(f"The dashed 95\u00a0% limits of agreement are {_span((low, high), places)}.")
    if (limits := accuracy.agreement) and limits.lower_interval and limits.upper_interval:
        intervals = [limits.lower_interval, limits.upper_interval]
        spans = " and ".join(_span(interval, places) for interval in intervals)
        sentences.append(f"The bands are their 95\u00a0% confidence intervals, {spans}.")
    return replace(
        chart,
        title=f"{accuracy.label}: Bland–Altman plot",
        description=" ".join([*sentences, chart.description]),
        lines=tuple(lines),
        bands=tuple(Band(low, high, colour=MUTED) for low, high in intervals),
        kind="bland-altman",
    )


def against_arm(accuracy: Accuracy, links: Sequence[str], *, iso: bool) -> Chart | None:
    columns = zip(accuracy.points.arms_cm, accuracy.points.errors, accuracy.points.pair_indices, strict=False)
    points = [Point(arm_cm, error, index) for arm_cm, error, index in columns if arm_cm is not None]
    if not points or accuracy.measure not in ISO_LEVELS_MMHG:
        return None
    chart = _error_chart(accuracy, Axis("Arm circumference (cm)"), points, links, iso)
    return replace(
        chart,
        title=f"{accuracy.label}: error against arm circumference",
        description=f"{counted(len(points), 'pair')} with a measured arm. {chart.description}",
        kind="arm",
    )


def _error_chart(accuracy: Accuracy, x: Axis, points: Sequence[Point], links: Sequence[str], iso: bool) -> Chart:
    """With ISO's fixed axes, a point beyond them is drawn on the edge, in a shape of its own."""
    y, description = error_axis(accuracy), "Larger dots are several pairs."
    series = [scatter("Pairs", points, links)]
    if iso:
        y = replace(y, range=ISO_ERRORS_MMHG, rules=ISO_RULES_MMHG)
        levels = ISO_LEVELS_MMHG[accuracy.measure] if x.range else None
        drawn = [Point(_within(each.x, levels), _within(each.y, ISO_ERRORS_MMHG), each.pair_index) for each in points]
        beyond = {place: true for place, true in zip(drawn, points, strict=True) if place != true}
        if beyond:
            labels = [f"Beyond the axes, at {printed(true.x)}, {printed(true.y)}" for true in beyond.values()]
            edge = scatter("Beyond the axes", list(beyond), links)
            series = [
                scatter("Pairs", [place for place in drawn if place not in beyond], links),
                replace(edge, marker="diamond", hollow=True, colour=INK, labels=labels),
            ]
            description += f" Diamonds on the edge mark {counted(len(beyond), 'pair')} beyond the axes."
    mean = Line(accuracy.mean, f"Mean {printed(accuracy.mean, digits(accuracy))}")
    return Chart("", description, x, y, tuple(series), (mean,), measure=accuracy.measure)


def _within(value: float, ends: tuple[float, float] | None) -> float:
    return min(max(value, ends[0]), ends[1]) if ends else value


def _span(ends: tuple[float, float], places: int) -> str:
    return f"{printed(ends[0], places)} to {printed(ends[1], places)}"
