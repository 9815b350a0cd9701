"""Reference pressures from an arterial line or a continuous finger cuff, with its bad stretches left out."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from estimation.errors import InputError, NoResult
from estimation.formats.recording import Channel
from estimation.pressure.line_window import window_pressure

MMHG_PER_UNIT = {"": 1.0, "mmhg": 1.0, "torr": 1.0, "kpa": 7.50062}
LEAST_RATE_HZ = 40.0
LEAST_WINDOW_S = 5.0


@dataclass(frozen=True, slots=True)
class LineReading:
    time_s: float  # the window's centre
    sbp: float
    dbp: float
    map: float


@dataclass(frozen=True, slots=True)
class LeftOut:
    start_s: float
    end_s: float
    reason: str


@dataclass(frozen=True, slots=True)
class LineReadings:
    readings: tuple[LineReading, ...]
    left_out: tuple[LeftOut, ...]


def line_readings(channel: Channel, *, window_s: float = 20.0) -> LineReadings:
    """A reading in mmHg for each sound window, counted from the first sample. A last part-window is not read."""
    if not window_s >= LEAST_WINDOW_S:
        raise InputError(f"A window on an arterial line must last at least {LEAST_WINDOW_S:g} s.")
    scale = MMHG_PER_UNIT.get("".join(filter(str.isalnum, channel.unit)).casefold())
    if scale is None:
        raise NoResult(f"{channel.name} is in {channel.unit}, but an arterial line must be in mmHg or kPa.")
    if channel.rate_hz < LEAST_RATE_HZ:
        raise NoResult(f"{channel.name} is sampled at {channel.rate_hz:g} Hz; its peaks need {LEAST_RATE_HZ:g} Hz.")
    # Half a sample of grace, for a rate that was worked out from rounded times.
    count = math.floor((len(channel.samples) + 0.5) / channel.rate_hz / window_s)
    if not count:
        raise NoResult(f"{channel.name} lasts {channel.duration_s:.1f} s, and one reading takes {window_s:g} s.")

    readings: list[LineReading] = []
    left_out: list[LeftOut] = []
    reasons: Counter[str] = Counter()
    for number in range(count):
        start_s, end_s = number * window_s, (number + 1) * window_s
        samples = channel.samples[round(start_s * channel.rate_hz) : round(end_s * channel.rate_hz)]
        try:
            pressures = window_pressure(scale * samples.astype(np.float64), channel.rate_hz)
        except NoResult as fault:
            reasons[str(fault)] += 1
            if left_out and (left_out[-1].end_s, left_out[-1].reason) == (start_s, str(fault)):
                start_s = left_out.pop().start_s
            left_out.append(LeftOut(start_s, end_s, str(fault)))
        else:
            readings.append(LineReading(start_s + window_s / 2, *pressures))
    if not readings:
        raise NoResult(f"{channel.name} gives no usable pressure. {reasons.most_common(1)[0][0]}")
    return LineReadings(tuple(readings), tuple(left_out))
