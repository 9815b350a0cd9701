"""A signal table's time column: which it is, its unit, and the sampling rate that follows."""

import math
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
import pandas as pd

from estimation.formats.cells import Header, key_of
from estimation.formats.time_grid import Floats

_UNIT_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "μs", "usec", "micros", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nanoseconds"), 1e-9),
    **dict.fromkeys(("min", "minutes"), 60.0),
}
_TIME_KEY = re.compile(
    r"(?:t|(?:elapsed|relative|rel|sample|unix|epoch|date|phone|sensor)?(?:time|timestamp)s??(?:utc)?"
    rf"|elapsed|zeit|temps|tempo|tiempo|tijd|czas|)({'|'.join(_UNIT_SECONDS)})?"
)
_DATE_KEYS = ("date", "datum", "data", "fecha")
_CLOCK = r"^\[?(?:(\d+):)?(\d+):(\d+(?:\.\d*)?)\]?$"
_UNIX_YEARS_2001_TO_2096_S = (1e9, 4e9)
_DAY_S = 86_400
_WAVEFORM_RATES_HZ = (10, 8_000)  # under three decades, so at most one of seconds and milliseconds fits


@dataclass(frozen=True, eq=False)
class Times:
    values: Floats  # NaN where a cell is not a time
    unit_s: float | None  # None where the file does not say
    started_at: datetime | None = None
    origin_s: float = 0.0  # the Unix time that timestamps are counted from


def find_time_column(headers: Sequence[Header], first_cells: Sequence[str]) -> int | None:
    """The column named as time, or else the first that holds clock times."""
    named = [at for at, header in enumerate(headers) if header.key and _TIME_KEY.fullmatch(header.key)]
    # Alone, these letters more often name a signal.
    named = [at for at in named if at == 0 or headers[at].key not in ("t", "s", "min")]
    clocks = [at for at, cell in enumerate(first_cells[: len(headers)]) if re.search(r"\d:\d\d", cell)]
    return next(iter(named + clocks), None)


def is_date_column(header: Header) -> bool:
    return header.key in _DATE_KEYS


def numeric_times(values: Floats, header: Header) -> Times:
    named = _TIME_KEY.fullmatch(header.key)
    suffix = named[1] if named and header.key not in ("times", "timestamps") else ""
    unit_s = _UNIT_SECONDS.get(key_of(header.unit) or suffix)
    low, high = _UNIX_YEARS_2001_TO_2096_S
    for unit in (unit_s,) if unit_s else (1.0, 1e-3, 1e-6, 1e-9):
        # A device's count of microseconds since it was switched on can look like Unix seconds, but runs too fast.
        if low <= values[0] * unit < high and (unit_s or (values[-1] - values[0]) * unit < len(values) / 2):
            return Times(values, unit, datetime.fromtimestamp(values[0] * unit, UTC))
    return Times(values, unit_s)


def text_times(cells: pd.Series) -> Times:
    """Clock times (`12:03.250`, `23:59:59.996`) or timestamps."""
    cells = cells.str.strip(" '").str.replace(",", ".")
    first = str(cells.iloc[0])
    if re.match(_CLOCK, first):
        parts = cells.str.extract(_CLOCK).astype(float)
        seconds = (parts[0].fillna(0) * 3600 + parts[1] * 60 + parts[2]).to_numpy()
        midnights = np.cumsum(np.diff(seconds, prepend=seconds[0]) < -0.9 * _DAY_S)
        return Times(seconds + midnights * _DAY_S, 1.0)
    if re.match(r"\d{4}-\d\d-\d\d", first):
        stamps = pd.to_datetime(cells, format="ISO8601", utc=True, errors="coerce")
        start = None if pd.isna(stamps.iloc[0]) else pd.Timestamp(first).to_pydatetime(warn=False)
        return _elapsed(stamps, start)
    # Only differences are used, so day and month need not be told apart: the right order gives the shorter span.
    with warnings.catch_warnings(action="ignore"):
        orders = [
            _elapsed(pd.to_datetime(cells, format="mixed", dayfirst=day_first, utc=True, errors="coerce"))
            for day_first in (True, False)
        ]
    return min(orders, key=lambda times: abs(times.values[-1]))


def infer_unit_s(step: float, rate_hz: float | None) -> float | None:
    """The unit of times that state none: what the given rate implies, or the only one that suits a waveform."""
    if rate_hz is not None:
        fitting = (unit for unit in (1.0, 1e-3, 1e-6) if math.isclose(step * unit * rate_hz, 1, rel_tol=0.01))
        if (unit := next(fitting, None)) is not None:
            return unit
    counts_samples = math.isclose(step, 1, rel_tol=1e-3)
    low, high = _WAVEFORM_RATES_HZ
    for unit in () if counts_samples else (1.0, 1e-3):
        if low <= 1 / (step * unit) <= high:
            return unit
    return None if rate_hz is None else 1 / (step * rate_hz)


def tidy_rate_hz(rate_hz: float, samples: int) -> float:
    """The roundest rate that moves no sample by more than a quarter of a step."""
    for digits in range(7):
        if abs(round(rate_hz, digits) / rate_hz - 1) * max(samples, 250) < 0.25:
            return round(rate_hz, digits)
    return rate_hz


def _elapsed(stamps: pd.Series, started_at: datetime | None = None) -> Times:
    first = stamps.iloc[0]
    seconds = (stamps - first).dt.total_seconds().to_numpy(dtype=np.float64)
    return Times(seconds, 1.0, started_at, 0.0 if pd.isna(first) else first.timestamp())
