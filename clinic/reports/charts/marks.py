"""A series as SVG paths, in points."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from html import escape
from math import log2

from clinic.reports.charts.chart import MOST_POINTS_DRAWN, Dash, Marker, Series, growth
from clinic.reports.charts.scale import Scale, numbers

Place = tuple[float, float]
DASHES = {"solid": "none", "dash": "4 2.5", "dot": "1 2"}
OUTLINES: dict[Marker, str] = {
    "circle": "m-2.2 0a2.2 2.2 0 1 0 4.4 0a2.2 2.2 0 1 0-4.4 0z",
    "square": "m-2-2h4v4h-4z",
    "diamond": "m0-2.8l2.8 2.8l-2.8 2.8l-2.8-2.8z",
    "triangle-up": "m0-2.7l2.6 4.6h-5.2z",
    "triangle-down": "m0 2.7l2.6-4.6h-5.2z",
    "cross": "m-2.4 0h4.8m-2.4-2.4v4.8",
}
CELL_PT = 2.2
NARROW_PT = 250  # a plot narrower than this has smaller dots
LAYERS = 4  # dots in one path do not darken each other, so they are dealt into several


def stroke(path: str, colour: str, width_pt: float, dash: Dash = "solid") -> str:
    look = f'stroke="{escape(colour)}" stroke-width="{width_pt}" stroke-dasharray="{DASHES[dash]}"'
    return f'<path d="{path}" fill="none" {look}/>' if path else ""


def fill(path: str, colour: str, opacity: float = 1) -> str:
    return f'<path d="{path}" fill="{escape(colour)}" fill-opacity="{opacity}"/>' if path else ""


def key(series: Series, x_pt: float, y_pt: float) -> str:
    """The sample of a series in the legend."""
    if series.style in ("markers", "bars"):
        return _markers(series, [(x_pt, y_pt)])
    line = stroke(f"M{x_pt - 5:.1f} {y_pt:.1f}h12", series.colour, 1.2, series.dash)
    return line + _markers(series, [(x_pt + 1, y_pt)]) if series.style == "line+markers" else line


def series_marks(series: Series, x: Scale, y: Scale) -> str:
    lefts = [x(value) for value in numbers(series.x)]
    places = [(left, y(value)) for left, value in zip(lefts, series.y, strict=True) if value is not None]
    if series.style == "bars":
        width = 0.88 * (x(series.bar_width) - x(0))
        bars = (f"M{left - width / 2:.1f} {y(0):.1f}V{top:.1f}h{width:.1f}V{y(0):.1f}z" for left, top in places)
        return fill("".join(bars), series.colour)
    ranges = (
        f"M{left:.1f} {y(low):.1f}V{y(high):.1f}"
        for left, low, high in zip(lefts, series.low, series.high, strict=False)
        if low is not None and high is not None
    )
    drawn = stroke("".join(ranges), series.colour, 0.7)
    if series.style != "markers" and places:
        step = "H{:.1f}V{:.1f}" if series.style == "steps" else "L{:.1f} {:.1f}"
        path = "M{:.1f} {:.1f}".format(*places[0]) + "".join(step.format(*place) for place in places[1:])
        drawn += stroke(path, series.colour, 1.2, series.dash)
    if "markers" not in series.style:
        return drawn
    if series.hollow or series.marker != "circle":
        return drawn + _markers(series, places)
    if len(places) > MOST_POINTS_DRAWN:
        return drawn + _crowd(series, places)
    narrow = x.end_pt - x.start_pt < NARROW_PT
    return drawn + _dots(series, places, series.marker_size_px * (0.36 if narrow else 0.5))


def _markers(series: Series, places: Sequence[Place]) -> str:
    starts = dict.fromkeys(f"M{left:.1f} {top:.1f}" for left, top in places)
    path = "".join(start + OUTLINES[series.marker] for start in starts)
    return fill(path, "#fff" if series.hollow else series.colour) + stroke(path, series.colour, 0.7)


def _dots(series: Series, places: Sequence[Place], size_pt: float) -> str:
    """Points that coincide make one larger dot."""
    layers: dict[tuple[float, int], list[Place]] = defaultdict(list)
    counts = Counter((round(left, 2), round(top, 2)) for left, top in places)
    for index, (place, count) in enumerate(counts.items()):
        layers[growth(count), index % LAYERS if count == 1 else 0].append(place)
    return "".join(_specks(dots, series.colour, size_pt * grown, series.opacity) for (grown, _), dots in layers.items())


def _crowd(series: Series, places: Sequence[Place]) -> str:
    """One dot for each occupied cell of a fine grid, larger and darker where more points fall. No outlier is lost."""
    cells = [(round(left / CELL_PT), round(top / CELL_PT)) for left, top in places]
    last = dict(zip(cells, places, strict=True))
    shades: dict[int, list[Place]] = defaultdict(list)
    for cell, count in Counter(cells).items():
        shades[min(int(log2(count)), 5)].append(last[cell])
    return "".join(
        _specks(dots, series.colour, 1.6 + 0.3 * shade, 0.4 + 0.12 * shade) for shade, dots in sorted(shades.items())
    )


def _specks(places: Sequence[Place], colour: str, size_pt: float, opacity: float) -> str:
    """Very short round-capped strokes: the cheapest dots that a PDF has."""
    path = "".join(f"M{left:.1f} {top:.1f}h.01" for left, top in places)
    look = f'stroke="{escape(colour)}" stroke-width="{size_pt:.1f}" stroke-opacity="{opacity:.2f}"'
    return f'<path d="{path}" fill="none" stroke-linecap="round" {look}/>'
