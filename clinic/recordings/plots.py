"""One stretch of a Doppler measurement's curves, laid out for SVG."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from django.core.paginator import Page, Paginator
from django.urls import reverse
from numpy.typing import NDArray

from clinic.bmode.results import pulsation_of
from clinic.recordings.curves import STRETCH_S, Curve
from clinic.recordings.models import Analysis, DopplerMeasurement, Kind
from estimation.errors import NoResult

WIDTH = 900
LOOKS = {  # title, axis and height
    Kind.VELOCITY.value: ("Blood velocity", "Velocity (cm/s)", 260),
    Kind.ECHOES.value: ("Diameter from echoes", "Diameter (mm)", 150),
    Kind.TRACKING.value: ("Diameter from the B-mode clip", "Diameter (mm)", 150),
}


@dataclass(frozen=True)
class Plot:
    analysis: Analysis
    title: str
    axis: str
    height: int
    stretch: Page
    picture: str  # the spectrogram's address, if there is one
    path: str
    peaks: list[tuple[str, str]]
    troughs: list[tuple[str, str]]
    x_ticks: list[tuple[str, str]]  # place and label
    y_ticks: list[tuple[str, str]]


def plots_of(measurement: DopplerMeasurement, query: Mapping[str, str]) -> list[Plot]:
    """The query names the stretch of each, as `?velocity=2`."""
    analyses = measurement.analyses.filter(kind__in=LOOKS, superseded=False).exclude(result_file="").order_by("-kind")
    curves = [(analysis, Curve.of(analysis)) for analysis in analyses]
    if measurement.clip and not measurement.void_reason:
        trackings = measurement.clip.analyses.filter(kind=Kind.TRACKING, superseded=False)
        with suppress(NoResult):  # the methods give the reason
            for tracking in trackings:
                if (found := pulsation_of(tracking)).mm_per_px:
                    curves.append((tracking, Curve.of_diameters(found.time_s, found.diameter)))
    return [_plot(analysis, curve, query.get(analysis.kind)) for analysis, curve in curves]


def _plot(analysis: Analysis, curve: Curve, number: str | None) -> Plot:
    duration_s, (title, axis, height) = float(curve.time_s[-1]), LOOKS[analysis.kind]
    stretch = Paginator(range(0, math.ceil(duration_s), STRETCH_S), 1).get_page(number)
    start_s, span_s, (low, high) = stretch[0], min(STRETCH_S, duration_s), curve.limits

    def x(time_s: float) -> str:
        return f"{WIDTH * (time_s - start_s) / span_s:.1f}"

    def y(value: float) -> str:
        return f"{height * min(max((high - value) / (high - low), 0), 1):.1f}"

    def shown(points: NDArray[np.float64]) -> NDArray[np.float64]:
        return points[(points[:, 0] >= start_s) & (points[:, 0] <= start_s + span_s)]

    points = shown(np.column_stack([curve.time_s, curve.values]))
    steps, pen = [], "M"
    for time_s, value in points[:: max(1, len(points) // WIDTH)]:
        if math.isfinite(value):
            steps.append(f"{pen}{x(time_s)} {y(value)}")
        pen = "L" if math.isfinite(value) else "M"
    address = f"{reverse('analysis-spectrogram', args=[analysis.pk])}?stretch={stretch.number}"
    return Plot(
        analysis=analysis,
        title=title,
        axis=axis,
        height=height,
        stretch=stretch,
        picture=address if analysis.summary.get("has_spectrogram") else "",
        path="".join(steps),
        peaks=[(x(time_s), y(value)) for time_s, value in shown(curve.peaks)],
        troughs=[(x(time_s), y(value)) for time_s, value in shown(curve.troughs)],
        x_ticks=[(x(tick), f"{tick:g}") for tick in _ticks(start_s, start_s + span_s, 10)],
        y_ticks=[(y(tick), f"{tick:g}".replace("-", "−")) for tick in _ticks(low, high, 7)],
    )


def _ticks(low: float, high: float, most: int) -> list[float]:
    least = (high - low) / most
    step = next(step for size in (1, 2, 5, 10) if (step := size * 10 ** math.floor(math.log10(least))) >= least)
    return [number * step for number in range(math.ceil(low / step), math.floor(high / step) + 1)]
