"""The typical beat and its harmonics, laid out for SVG."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

WIDTH, HEIGHT = 460, 230
# Where each label stands from its point, clear of the curve. The second derivative's waves lie on another curve.
LABELS = {
    "foot": (12, 2, "start"),
    "rise": (9, 12, "start"),
    "peak": (0, -10, "middle"),
    "fall": (9, -4, "start"),
    "notch": (-4, 20, "end"),
    "diastolic": (9, -7, "start"),
}


@dataclass(frozen=True)
class Point:
    label: str
    time_ms: float
    x: int
    y: int
    label_x: int
    label_y: int
    anchor: str


@dataclass(frozen=True)
class Beat:
    path: str
    points: list[Point]
    absent: list[str]
    ticks: list[tuple[int, int]]  # place and milliseconds


@dataclass(frozen=True)
class Bar:
    amplitude: float
    x: int
    y: int
    height: int


def draw_beat(typical: Mapping[str, Any]) -> Beat:
    samples, duration_ms = typical["samples"], typical["duration_ms"]
    steps = (f"{WIDTH * at / len(samples):.1f} {HEIGHT * (1 - level):.1f}" for at, level in enumerate(samples))
    points, absent = [], []
    for name, (right, down, anchor) in LABELS.items():
        mark = typical["marks"][name]
        if mark["time_ms"] is None:
            absent.append(mark["label"])
        else:
            x, y = round(WIDTH * mark["time_ms"] / duration_ms), round(HEIGHT * (1 - mark["level"]))
            points.append(Point(mark["label"], mark["time_ms"], x, y, x + right, y + down, anchor))
    every_ms = 100 * math.ceil(duration_ms / 1000)
    ticks = [(round(WIDTH * ms / duration_ms), ms) for ms in range(0, math.ceil(duration_ms), every_ms)]
    return Beat("M" + "L".join(steps), points, absent, ticks)


def draw_harmonics(amplitudes: Sequence[float]) -> list[Bar]:
    heights = [round(HEIGHT * each / max(amplitudes)) for each in amplitudes]
    return [
        Bar(amplitude, round(WIDTH * (number + 0.5) / len(heights)), HEIGHT - height, height)
        for number, (amplitude, height) in enumerate(zip(amplitudes, heights, strict=True))
    ]
