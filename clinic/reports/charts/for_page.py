"""A chart as the plain data that plotly.js draws."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime
from html import escape
from typing import Any

from clinic.reports.charts.chart import GRID, INK, MOST_POINTS_DRAWN, MUTED, RULE, Axis, Chart, Series, X, growth

MODES = {"markers": "markers", "line": "lines", "line+markers": "lines+markers", "steps": "lines"}
DATED_AXIS = {
    "type": "date",
    "hoverformat": "%-d %b %Y, %H:%M",
    # Plotly puts the month first. The ranges are milliseconds between ticks.
    "tickformatstops": [
        {"dtickrange": [None, 59_999], "value": "%H:%M:%S\n%-d %b %Y"},
        {"dtickrange": [60_000, 86_399_999], "value": "%H:%M\n%-d %b %Y"},
        {"dtickrange": [86_400_000, 1_209_600_000], "value": "%-d %b\n%Y"},
    ],
}


def plotly_figure(chart: Chart) -> dict[str, Any]:
    """The figure has no title: the page shows `chart.title` as a heading."""
    layout = {
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "paper_bgcolor": "#ffffff",
        "plot_bgcolor": "#ffffff",
        "margin": {
            "l": 52,
            "r": min(16 + 6 * chart.side_label_length, 160),
            "t": 32 if chart.has_legend else 12,
            "b": 44,
        },
        "xaxis": _axis(chart.x),
        "yaxis": _axis(chart.y),
        "showlegend": chart.has_legend,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "hovermode": "closest",
        "shapes": _shapes(chart),
        "annotations": _annotations(chart),
    }
    return {"data": [_trace(series) for series in chart.series], "layout": layout}


def _text(text: str) -> str:
    # Plotly reads a few HTML tags, and %{…} as a template.
    return escape(text, quote=False).replace("%{", "%&#123;")


def _value(value: X | None) -> float | str | None:
    if isinstance(value, datetime):
        return value.replace(tzinfo=None).isoformat()
    if isinstance(value, date):
        return value.isoformat()
    return None if value is None else round(float(value), 3)


def _axis(axis: Axis) -> dict[str, Any]:
    return {
        "title": {"text": _text(axis.title), "standoff": 8, "font": {"size": 12, "color": MUTED}},
        "gridcolor": GRID,
        "linecolor": GRID,
        "zeroline": False,
        "showgrid": not axis.rules,
        "automargin": True,
        **(DATED_AXIS if axis.dated else {"hoverformat": ",d" if axis.whole_numbers else ".1f"}),
        **({"range": [_value(end) for end in axis.range]} if axis.range else {}),
    }


def _trace(series: Series) -> dict[str, Any]:
    trace: dict[str, Any] = {
        "name": _text(series.name),
        "showlegend": bool(series.name),
        "x": [_value(x) for x in series.x],
        "y": [_value(y) for y in series.y],
        "hoverinfo": "x+y+text" if series.labels else "x+y+name",
    }
    if series.labels:
        trace["hovertext"] = [_text(label) for label in series.labels]
    if series.links:
        trace["customdata"] = list(series.links)
    if series.style == "bars":
        return {**trace, "type": "bar", "width": series.bar_width * 0.9, "marker": {"color": series.colour}}
    if series.low:
        trace["error_y"] = {
            "type": "data",
            "array": _gaps(series.high, series.y),
            "arrayminus": _gaps(series.y, series.low),
            "color": series.colour,
            "thickness": 1,
            "width": 3,
        }
    shape = "hv" if series.style == "steps" else "linear"
    return {
        **trace,
        "type": "scatter",
        "mode": MODES[series.style],
        "cliponaxis": False,  # an outlier drawn on the edge shows whole
        "line": {"color": series.colour, "width": 2, "dash": series.dash, "shape": shape},
        "marker": {
            "symbol": series.marker + ("-open" if series.hollow else ""),
            "color": series.colour,
            "size": _sizes(series),
            "opacity": series.opacity,
            "line": {"width": 1.5 if series.hollow else 0},
        },
    }


def _sizes(series: Series) -> float | list[float]:
    places = list(zip(series.x, series.y, strict=True))
    counts = Counter(places)
    if len(counts) == len(places) or len(places) > MOST_POINTS_DRAWN:
        return series.marker_size_px
    return [round(series.marker_size_px * growth(counts[place]), 1) for place in places]


def _gaps(upper: Sequence[float | None], lower: Sequence[float | None]) -> list[float | None]:
    return [None if high is None or low is None else high - low for high, low in zip(upper, lower, strict=True)]


def _shapes(chart: Chart) -> list[dict[str, Any]]:
    across = {"xref": "paper", "x0": 0, "x1": 1}
    shaded = {"type": "rect", "opacity": 0.09, "line": {"width": 0}, "layer": "below", **across}
    shapes = [{**shaded, "y0": band.low, "y1": band.high, "fillcolor": band.colour} for band in chart.bands]
    fine = {"type": "line", "line": {"color": RULE, "width": 0.7}, "layer": "below", **across}
    shapes += [{**fine, "y0": rule, "y1": rule} for rule in chart.y.rules]
    for shade in chart.shades:
        stretch = {"yref": "paper", "y0": 0, "y1": 1, "x0": _value(shade.start), "x1": _value(shade.end)}
        moment = {"type": "line", "line": {"color": MUTED, "width": 1, "dash": "dot"}, "layer": "below"}
        shapes.append((moment if shade.start == shade.end else {**shaded, "xref": "x", "fillcolor": INK}) | stretch)
    for line in chart.lines:
        upright = {"yref": "paper", "y0": 0, "y1": 1, "x0": line.value, "x1": line.value}
        place = upright if line.vertical else {**across, "y0": line.value, "y1": line.value}
        shapes.append({"type": "line", "line": {"color": line.colour, "width": 1.2, "dash": line.dash}, **place})
    return shapes


def _annotations(chart: Chart) -> list[dict[str, Any]]:
    above = {"yref": "paper", "y": 1, "yanchor": "top", "xanchor": "left"}
    beside = {"xref": "paper", "x": 1, "xanchor": "left"}
    places: list[tuple[str, dict[str, Any]]] = [
        *((band.label, {**beside, "y": (band.low + band.high) / 2}) for band in chart.bands),
        *((shade.label, {**above, "x": _value(shade.start)}) for shade in chart.shades),
    ]
    for line in chart.lines:
        places.append((line.label, {**above, "x": line.value} if line.vertical else {**beside, "y": line.value}))
    return [{"text": _text(text), "showarrow": False, "font": {"size": 11}, **place} for text, place in places if text]
