"""A chart as data. All text is plain: the renderers escape it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from math import sqrt
from typing import Literal

ACCENT = "#0f6674"
INK = "#1b2a32"
MUTED = "#5b6b73"
GRID = "#e3e8eb"
RULE = "#9aa7ad"
MOST_POINTS_DRAWN = 1500  # in print, more than these are drawn by density

X = float | date  # a datetime is drawn at its own wall-clock time
Marker = Literal["circle", "square", "diamond", "triangle-up", "triangle-down", "cross"]
Dash = Literal["solid", "dash", "dot"]


def growth(coincident: int) -> float:
    """How much wider a marker is for standing on several points: its area follows their number, up to six."""
    return sqrt(min(coincident, 6))


@dataclass(frozen=True, slots=True)
class Axis:
    title: str
    range: tuple[X, X] | None = None
    dated: bool = False
    whole_numbers: bool = False
    rules: tuple[float, ...] = ()  # values of y marked by a fine line, in place of the grid


@dataclass(frozen=True, slots=True)
class Series:
    name: str  # an empty name keeps the series out of the legend
    x: Sequence[X]
    y: Sequence[float | None]
    style: Literal["markers", "line", "line+markers", "steps", "bars"] = "markers"
    marker: Marker = "circle"
    hollow: bool = False
    dash: Dash = "solid"
    colour: str = ACCENT
    low: Sequence[float | None] = ()  # with `high`, a range drawn through each point
    high: Sequence[float | None] = ()
    labels: Sequence[str] = ()  # shown on pointing at each point
    bar_width: float = 1.0
    links: Sequence[str] = ()  # on a page, the address that each point leads to

    @property
    def opacity(self) -> float:
        """Crowded points are faint, so that where they pile up shows."""
        return 1.0 if self.style != "markers" or len(self.x) < 60 else 0.55 if len(self.x) < 1500 else 0.25

    @property
    def marker_size_px(self) -> float:
        return 8 if len(self.x) < 60 else 6 if len(self.x) < 1500 else 3.5


@dataclass(frozen=True, slots=True)
class Line:
    """A rule across the chart at a value of y, or of x where it is vertical."""

    value: float
    label: str = ""
    dash: Dash = "solid"
    colour: str = INK
    vertical: bool = False


@dataclass(frozen=True, slots=True)
class Band:
    """A shaded range of y."""

    low: float
    high: float
    label: str = ""
    colour: str = ACCENT


@dataclass(frozen=True, slots=True)
class Shade:
    """A shaded stretch of x. One of no width marks a moment, and is drawn as a dotted line."""

    start: X
    end: X
    label: str = ""


@dataclass(frozen=True, slots=True)
class Chart:
    title: str
    description: str  # what the chart shows, for those who cannot see it
    x: Axis
    y: Axis
    series: tuple[Series, ...]
    lines: tuple[Line, ...] = ()
    bands: tuple[Band, ...] = ()
    kind: str = ""
    measure: str = ""
    shades: tuple[Shade, ...] = ()
    names_lone_series: bool = False  # a legend even for one series

    @property
    def side_label_length(self) -> int:
        """The characters that the labels of level lines and bands need to the right of the plot."""
        labels = [line.label for line in self.lines if not line.vertical] + [band.label for band in self.bands]
        return max(map(len, labels), default=0)

    @property
    def has_legend(self) -> bool:
        return sum(bool(series.name) for series in self.series) > (0 if self.names_lone_series else 1)
