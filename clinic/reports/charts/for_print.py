"""A chart for the PDF: its marks as a few SVG paths, and its words as HTML laid over them.

WeasyPrint sets SVG text letter by letter and each SVG element slowly. This way is many times quicker, and the words
are shaped and searchable like the rest of the report. Shape and dash carry the meaning, so it reads in greyscale.
"""

from base64 import b64encode
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape

from clinic.reports.charts import marks
from clinic.reports.charts.chart import GRID, INK, MUTED, RULE, Chart, Series
from clinic.reports.charts.scale import Scale, fit, numbers

LETTER_PT = 3.9  # the mean width of a letter in a label
LINE_PT = 9
LEFT_PT, BOTTOM_PT, KEY_PT = 36, 27, 15


@dataclass(frozen=True, slots=True)
class Label:
    """Text centred on `y_pt`. `anchor` is the part of it that stands at `x_pt`."""

    text: str
    x_pt: float
    y_pt: float
    anchor: str = "centre"  # or "start", "end", or "upright" for centred and turned


@dataclass(frozen=True, slots=True)
class Drawing:
    width_pt: float
    height_pt: float
    svg: str
    labels: tuple[Label, ...]

    def html(self) -> str:
        """Needs the `.drawing` rules of the PDF's stylesheet."""
        size = f"width:{self.width_pt}pt;height:{self.height_pt}pt"
        words = "".join(
            f'<div class="{each.anchor}" style="left:{each.x_pt:.1f}pt;top:{each.y_pt:.1f}pt">{escape(each.text)}</div>'
            for each in self.labels
        )
        source = f"data:image/svg+xml;base64,{b64encode(self.svg.encode()).decode()}"
        return f'<div class="drawing" style="{size}"><img alt="" style="{size}" src="{source}"/>{words}</div>'


def draw(chart: Chart, width_pt: float, height_pt: float) -> Drawing:
    keys = list(_legend(chart, width_pt))
    top = 6 + max((row + 5 for _, _, row in keys), default=0)
    right = width_pt - min(8 + LETTER_PT * chart.side_label_length, width_pt / 3)
    x = fit(chart.x, _xs(chart), LEFT_PT, right)
    y = fit(chart.y, _ys(chart), height_pt - BOTTOM_PT, top)
    shapes = list(_frame(chart, x, y))
    shapes += (marks.series_marks(series, x, y) for series in chart.series)
    for line in chart.lines:
        path = _upright(x(line.value), y) if line.vertical else _level(y(line.value), x)
        if (x if line.vertical else y).holds(line.value):
            shapes.append(marks.stroke(path, line.colour, 1.1 if line.dash == "solid" else 0.8, line.dash))
    return _assemble(width_pt, height_pt, shapes, keys, [*_axis_labels(chart, x, y), *_line_labels(chart, x, y)])


def draw_legend(chart: Chart, width_pt: float) -> Drawing:
    """The legend alone, for charts that share one."""
    keys = list(_legend(chart, width_pt))
    return _assemble(width_pt, max((row for _, _, row in keys), default=0) + 5, [], keys, [])


def _assemble(
    width_pt: float, height_pt: float, shapes: list[str], keys: list[tuple[Series, float, float]], words: list[Label]
) -> Drawing:
    shapes = shapes + [marks.key(series, left + 5, row) for series, left, row in keys]
    labels = [Label(series.name, left + KEY_PT, row, "start") for series, left, row in keys] + words
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width_pt} {height_pt}">{"".join(shapes)}</svg>'
    return Drawing(width_pt, height_pt, svg, tuple(labels))


def _xs(chart: Chart) -> list[float]:
    values = [line.value for line in chart.lines if line.vertical]
    for series in chart.series:
        centres, half = numbers(series.x), series.bar_width / 2 if series.style == "bars" else 0
        values += [min(centres) - half, max(centres) + half] if centres else []
    return values


def _ys(chart: Chart) -> list[float]:
    values = [line.value for line in chart.lines if not line.vertical]
    values += (end for band in chart.bands for end in (band.low, band.high))
    for series in chart.series:
        values += numbers((*series.y, *series.low, *series.high, *([0] if series.style == "bars" else [])))
    return values


def _legend(chart: Chart, width_pt: float) -> Iterator[tuple[Series, float, float]]:
    left, row = float(LEFT_PT), 5.0
    for series in chart.series if chart.has_legend else ():
        if series.name:
            length = KEY_PT + LETTER_PT * len(series.name)
            if left > LEFT_PT and left + length > width_pt:
                left, row = LEFT_PT, row + LINE_PT + 1
            yield series, left, row
            left += length + 7


def _level(at_pt: float, x: Scale) -> str:
    return f"M{x.start_pt:.1f} {at_pt:.1f}H{x.end_pt:.1f}"


def _upright(at_pt: float, y: Scale) -> str:
    return f"M{at_pt:.1f} {y.start_pt:.1f}V{y.end_pt:.1f}"


def _frame(chart: Chart, x: Scale, y: Scale) -> Iterator[str]:
    grid = [*(_upright(x(tick), y) for tick in x.ticks), *(_level(y(tick), x) for tick in y.ticks if not chart.y.rules)]
    yield marks.stroke("".join(grid), GRID, 0.5)
    yield marks.stroke("".join(_level(y(rule), x) for rule in chart.y.rules), RULE, 0.4)
    for band in chart.bands:
        low, high = y(y.clamp(band.low)), y(y.clamp(band.high))
        yield marks.fill(f"{_level(low, x)}V{high:.1f}H{x.start_pt:.1f}z", band.colour, 0.13)
    for shade in chart.shades:
        start, end = (x(x.clamp(value)) for value in numbers((shade.start, shade.end)))
        if shade.start == shade.end:
            yield marks.stroke(_upright(start, y), MUTED, 0.7, "dot")
        else:
            yield marks.fill(f"{_upright(start, y)}H{end:.1f}V{y.start_pt:.1f}z", INK, 0.1)
    yield marks.stroke(_level(y.start_pt, x) + _upright(x.start_pt, y), MUTED, 0.6)


def _axis_labels(chart: Chart, x: Scale, y: Scale) -> Iterator[Label]:
    yield from (Label(x.name(tick), x(tick), y.start_pt + 7) for tick in x.ticks)
    yield from (Label(y.name(tick), x.start_pt - 3, y(tick), "end") for tick in y.ticks)
    yield Label(chart.x.title, (x.start_pt + x.end_pt) / 2, y.start_pt + 19)
    yield Label(chart.y.title, 5, (y.start_pt + y.end_pt) / 2, "upright")


def _line_labels(chart: Chart, x: Scale, y: Scale) -> Iterator[Label]:
    for band in chart.bands:
        if band.label:
            yield Label(band.label, x.end_pt + 5, y(y.clamp((band.low + band.high) / 2)), "start")
    for shade in chart.shades:
        if shade.label:
            yield Label(shade.label, x(x.clamp(numbers([shade.start])[0])) + 2, y.end_pt + 5, "start")
    free_pt = 0.0  # labels of close lines are pushed apart, downwards
    for line in sorted((line for line in chart.lines if line.label), key=lambda line: -line.value):
        if line.vertical:
            yield Label(line.label, x(x.clamp(line.value)) + 2, y.end_pt + 5, "start")
        else:
            at_pt = max(y(y.clamp(line.value)), free_pt)
            free_pt = at_pt + LINE_PT
            yield Label(line.label, x.end_pt + 5, at_pt, "start")
