"""Each chart is described once, as data, and drawn by two thin renderers: Plotly for pages and SVG for print."""

from clinic.reports.charts.chart import Axis, Band, Chart, Line, Series, Shade
from clinic.reports.charts.for_page import plotly_figure
from clinic.reports.charts.for_print import Drawing, draw, draw_legend
from clinic.reports.charts.results import result_charts

__all__ = [
    "Axis",
    "Band",
    "Chart",
    "Drawing",
    "Line",
    "Series",
    "Shade",
    "draw",
    "draw_legend",
    "plotly_figure",
    "result_charts",
]
