"""Transit time by an ARX model between two mirrored pulses (Sameen, Jaafar, Zahedi and Gan)."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from estimation.beats.signals import Indices, vertex
from estimation.beats.table import Floats
from estimation.errors import NoResult
from estimation.formats.recording import Channel
from estimation.transit.timing import trimmed
from estimation.transit.two_site import (
    FEWEST_PAIRS,
    SHORTEST_TRANSIT_S,
    Site,
    TwoSite,
    match_pulses,
    precision_warnings,
)
from estimation.transit.waves import Wave

BAND_HZ = (0.25, 10.0)
RATE_HZ = 250.0
SEGMENT_S = 3.0
RISE_S = 0.3  # on either side of the steepest point
RISE_ENDS_AT = 0.25  # of the steepest slope; a flat or double crest has no moment that noise leaves in place
LAG_REACH = 40  # samples of input lag on either side of the foot-to-foot delay
OUTPUT_ORDERS = (0, 1, 2)
RIDGE = 0.01
LEAST_FIT = 0.7  # share of the output's variance
SHAPES_DIFFER_S = 0.01


@dataclass(frozen=True, eq=False)
class _Rise:
    """One upstroke, scaled from 0 to 1."""

    before_crest_s: Floats
    levels: Floats
    crest_s: float

    def mirrored(self, times_s: Floats) -> Floats:
        return np.interp(-np.abs(times_s - self.crest_s), self.before_crest_s, self.levels)


def mirrored_arx(proximal: Channel, distal: Channel) -> TwoSite:
    """Transit time is the peak of the impulse response. The paper's 10 % time, which reads early, is beside it."""
    matched = match_pulses(proximal, distal)
    near, far = Wave.band(proximal, *BAND_HZ), Wave.band(distal, *BAND_HZ)
    segment = (matched.near.foot_s // SEGMENT_S).astype(np.intp)
    rows = []
    for beats in np.split(np.arange(len(segment)), np.flatnonzero(np.diff(segment)) + 1):
        both = zip(_rises(near, matched.near, beats), _rises(far, matched.far, beats), strict=True)
        pairs = [(first, second) for first, second in both if first and second]
        lag_s = float(np.median(matched.transits_s[beats]))
        if pairs and (times_s := _response_times_s(pairs, lag_s)):
            rows.append((matched.near.foot_s[beats].mean(), lag_s + times_s[0], lag_s + times_s[1], len(pairs)))
    time_s, transits_s, ten_percents_s, counts = np.array(rows).reshape(-1, 4).T
    if len(rows) < 2 or counts.sum() < FEWEST_PAIRS:
        raise NoResult(
            f"The ARX model fits {len(rows)} of the {len(np.unique(segment))} segments of {SEGMENT_S:g} s that have "
            f"usable beats. It needs 2, with {FEWEST_PAIRS} beats between them."
        )
    transit_s, sd_s = trimmed(transits_s)
    warnings = (*matched.warnings, *_shape_warnings(transit_s, trimmed(matched.transits_s)[0]))
    warnings += precision_warnings(transits_s)
    return TwoSite(
        transit_s, sd_s, int(counts.sum()), time_s, transits_s, warnings, trimmed(ten_percents_s)[0], ten_percents_s
    )


def _rises(wave: Wave, site: Site, beats: Indices) -> list[_Rise | None]:
    reach = round(RISE_S * RATE_HZ)
    times_s = site.slope_s[beats, None] + np.arange(-reach, reach + 1) / RATE_HZ
    levels = (-1 if site.inverted else 1) * wave.at(times_s)
    return [_rise(*beat, reach) for beat in zip(times_s, levels, strict=True)]


def _rise(times_s: Floats, levels: Floats, steepest: int) -> _Rise | None:
    """None where the rise runs into a gap or does not end."""
    slope = np.gradient(levels)
    ending = RISE_ENDS_AT * slope[steepest]
    stops = np.flatnonzero(~(slope[steepest:] > ending))
    if not ending > 0 or not len(stops) or np.isnan(slope[end := steepest + stops[0]]):
        return None
    start = np.flatnonzero(~(slope[:steepest] > 0.2 * ending)).max(initial=0)
    crest_s = float(np.interp(ending, slope[[end, end - 1]], times_s[[end, end - 1]]))
    height = np.interp(crest_s, times_s[end - 1 : end + 1], levels[end - 1 : end + 1]) - levels[start]
    if not height > 0:
        return None
    return _Rise(
        np.r_[times_s[start:end] - crest_s, 0], np.r_[(levels[start:end] - levels[start]) / height, 1], crest_s
    )


def _response_times_s(pairs: list[tuple[_Rise, _Rise]], lag_s: float) -> tuple[float, float] | None:
    """The peak of the impulse response and the step response's 10 % time, each counted from `lag_s`."""
    margin_s = 2 * RISE_S + 2 * LAG_REACH / RATE_HZ
    times_s = np.arange(pairs[0][0].crest_s - margin_s, pairs[-1][0].crest_s + margin_s, 1 / RATE_HZ)
    cause = np.max([near.mirrored(times_s) for near, _ in pairs], axis=0)
    effect = np.max([far.mirrored(times_s + lag_s - LAG_REACH / RATE_HZ) for _, far in pairs], axis=0)
    impulse = _impulse_response(cause, effect)
    if impulse is None:
        return None
    peak = _centre(impulse)
    # Each sample of the impulse response stands for the half sample on either side of it.
    step = np.r_[0, np.cumsum(impulse)]
    passed = np.flatnonzero(step[: step.argmax() + 1] <= 0.1 * step.max())[-1]
    tenth = np.interp(0.1 * step.max(), step[passed : passed + 2], (passed - 0.5, passed + 0.5))
    return (peak - LAG_REACH) / RATE_HZ, float(tenth - LAG_REACH) / RATE_HZ


def _centre(impulse: Floats) -> float:
    """The response's peak. Where the distal rise is the slower it has a shoulder on each side, so take their middle."""
    from scipy.ndimage import gaussian_filter1d

    smooth = gaussian_filter1d(impulse, LAG_REACH / 4, mode="constant")
    return float(vertex(smooth, smooth.argmax(keepdims=True))[0][0])


def _impulse_response(cause: Floats, effect: Floats) -> Floats | None:
    """Of the order that best predicts the output from the input alone. None if none does so well."""
    from scipy.signal import lfilter

    inputs, most = 2 * LAG_REACH + 1, max(OUTPUT_ORDERS)
    lagged = np.hstack([_lagged(cause, inputs), _lagged(effect, most + 1)[:, 1:]])
    gram, moment = lagged.T @ lagged, lagged.T @ effect
    gram += RIDGE * inputs * gram[0, 0] * np.eye(len(gram))
    best, least_error = None, (1 - LEAST_FIT) * effect.var()
    for order in OUTPUT_ORDERS:
        terms = np.linalg.solve(gram[: inputs + order, : inputs + order], moment[: inputs + order])
        model = terms[:inputs], np.r_[1, -terms[inputs:]]
        error = np.mean((lfilter(*model, cause) - effect) ** 2)
        if error < least_error:
            best, least_error = lfilter(*model, np.eye(1, inputs)[0]), error
    return best


def _lagged(values: Floats, count: int) -> Floats:
    return sliding_window_view(np.r_[np.zeros(count - 1), values], count)[:, ::-1]


def _shape_warnings(transit_s: float, feet_s: float) -> tuple[str, ...]:
    finding = (
        f"The two pulses rise differently: the ARX model gives {1000 * transit_s:.0f} ms, "
        f"and their feet are {1000 * feet_s:.0f} ms apart."
    )
    if transit_s < SHORTEST_TRANSIT_S or not 0.5 <= transit_s / feet_s <= 2:
        raise NoResult(f"{finding} Use the foot-to-foot method.")
    if abs(transit_s - feet_s) > max(SHAPES_DIFFER_S, 0.1 * feet_s):
        return (f"{finding} Published PWV values are foot to foot.",)
    return ()
