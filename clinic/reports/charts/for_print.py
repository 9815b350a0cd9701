"""A chart as SVG. Shape and dash carry the meaning, so it reads in greyscale."""

import warnings
from collections import Counter
from datetime import datetime
from io import StringIO
from math import nan
from threading import Lock
from typing import Any

from clinic.reports.charts.chart import GRID, INK, MUTED, Chart, Series, X

MARKERS = {"circle": "o", "square": "s", "diamond": "D", "triangle-up": "^", "triangle-down": "v", "cross": "P"}
DASHES = {"solid": "-", "dash": (0, (5, 3)), "dot": (0, (1, 2))}
STYLE: Any = {
    "font.size": 7.5,
    "font.family": "sans-serif",
    "font.sans-serif": ["Noto Sans", "Liberation Sans", "DejaVu Sans"],
    "path.simplify": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "pulseproof",
    "text.parse_math": False,
    "text.color": INK,
    "axes.labelcolor": MUTED,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "grid.color": GRID,
    "grid.linewidth": 0.5,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "date.converter": "concise",
}
MOST_POINTS_DRAWN = 1500
CELLS_ACROSS, CELLS_UP = 130, 70
_style_lock = Lock()  # matplotlib's settings belong to the whole process


def svg(chart: Chart, size_in: tuple[float, float] = (6.8, 3.2)) -> str:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with _style_lock, rc_context(STYLE), warnings.catch_warnings():
        # The text stays text, and whatever shows the SVG finds a font for any letter that this one lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = Figure(figsize=size_in)
        # Fixed margins line charts up on the page, and save the trial drawing that automatic layout needs.
        width, height = size_in
        right = min(0.1 + 0.06 * chart.side_label_length, width / 3)
        figure.subplots_adjust(0.55 / width, 0.42 / height, 1 - right / width, 1 - 0.08 / height)
        _draw(figure.add_subplot(), chart)
        output = StringIO()
        figure.savefig(output, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    text = output.getvalue()
    return text[text.index("<svg") :]


def _draw(axes: Any, chart: Chart) -> None:
    handles = [_draw_series(axes, series) for series in chart.series]
    beside, above = axes.get_yaxis_transform(), axes.get_xaxis_transform()
    for band in chart.bands:
        axes.axhspan(band.low, band.high, color=band.colour, alpha=0.09, linewidth=0, zorder=0)
        if band.label:
            axes.text(0.01, band.high, band.label, transform=beside, va="top")
    for line in chart.lines:
        rule = axes.axvline if line.vertical else axes.axhline
        rule(line.value, color=line.colour, linestyle=DASHES[line.dash], linewidth=0.8, zorder=3)
        if line.label and line.vertical:
            axes.text(line.value, 1, line.label, transform=above, va="top")
        elif line.label:
            axes.text(1.01, line.value, line.label, transform=beside, va="center")
    for drawn, axis, set_range in ((axes.xaxis, chart.x, axes.set_xlim), (axes.yaxis, chart.y, axes.set_ylim)):
        drawn.set_label_text(axis.title)
        if axis.range:
            set_range(*map(_wall_clock, axis.range))
        if axis.whole_numbers:
            drawn.get_major_locator().set_params(integer=True)
    if chart.has_legend:
        named = [(handle, series.name) for handle, series in zip(handles, chart.series, strict=True) if series.name]
        axes.legend(*zip(*named, strict=True), frameon=False, loc="best", labelspacing=0.3)


def _draw_series(axes: Any, series: Series) -> Any:
    x, y = [_wall_clock(value) for value in series.x], [nan if value is None else value for value in series.y]
    if series.style == "bars":
        return axes.bar(x, y, width=series.bar_width * 0.88, color=series.colour, linewidth=0)
    if series.low:
        low, high = ([nan if value is None else value for value in ends] for ends in (series.low, series.high))
        axes.vlines(x, low, high, color=series.colour, linewidth=0.7)
    if series.style == "markers" and len(x) > MOST_POINTS_DRAWN:
        return _draw_crowd(axes, series, x, y)
    return axes.plot(
        x,
        y,
        color=series.colour,
        alpha=series.opacity,
        linestyle="none" if series.style == "markers" else DASHES[series.dash],
        linewidth=1.3,
        drawstyle="steps-post" if series.style == "steps" else "default",
        marker=MARKERS[series.marker] if "markers" in series.style else "none",
        markersize=series.marker_size_px * 0.55,
        markerfacecolor="none" if series.hollow else series.colour,
        markeredgewidth=0.7 if series.hollow else 0,
    )[0]


def _draw_crowd(axes: Any, series: Series, x: list[Any], y: list[float]) -> Any:
    """One dot for each occupied cell of a fine grid, darker where more points fall. No outlier is dropped.

    Each shade is one path of round-capped specks: thousands of separate markers take seconds to lay out in a PDF.
    """
    import numpy as np

    axes.xaxis.update_units(x)
    points = np.column_stack([axes.convert_xunits(x), y]).astype(float)
    points = points[np.isfinite(points).all(axis=1)]
    cell = np.maximum(np.ptp(points, axis=0), 1e-9) / (CELLS_ACROSS, CELLS_UP)
    cells = [tuple(each) for each in np.round(points / cell).tolist()]
    counts, places = Counter(cells), dict(zip(cells, points.tolist(), strict=True))
    for least, most, alpha in ((1, 1, 0.35), (2, 4, 0.55), (5, 12, 0.78), (13, len(cells), 1.0)):
        dots = [places[key] for key, count in counts.items() if least <= count <= most]
        (handle,) = axes.plot(
            [value for left, _ in dots for value in (left, left + cell[0] / 50, nan)],
            [value for _, level in dots for value in (level, level, nan)],
            color=series.colour,
            alpha=alpha,
            linewidth=2.4,
            solid_capstyle="round",
        )
    return handle


def _wall_clock(value: X) -> X:
    return value.replace(tzinfo=None) if isinstance(value, datetime) else value
