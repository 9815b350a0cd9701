"""Transit time between two pulses recorded together: matching their beats, and timing foot to foot."""

from dataclasses import dataclass, field

import numpy as np

from estimation.beats import Pulses, find_pulses
from estimation.beats.signals import Indices, running_median, unbroken
from estimation.beats.table import Floats
from estimation.errors import NoResult
from estimation.formats.recording import Channel
from estimation.transit.timing import FEWEST_BEATS, LEAST_USABLE_SHARE, trimmed

FEWEST_PAIRS = 3
SHORTEST_TRANSIT_S = 0.002
LONGEST_TRANSIT_S = 0.4
JUMP_S = 0.04
WANDER_S = 0.04
CLEARLY_STEADIER = 0.7
FEWEST_TELLING_BEATS = 10
MONITOR_JITTER_S = 0.005  # monitors that delay a pulse also blur its timing
TIMING_RATE_HZ = 100.0
IMPRECISE_SHARE = 0.1
LEAST_STEADY_SHARE = 0.6  # unrelated rhythms agree on some beats by chance
UNSTEADY = "The two pulses keep no steady lag: check that both are clean and from one recording."


@dataclass(frozen=True, eq=False)
class TwoSite:
    """Transit time: its mean and SD without the lowest and highest 10 %, and the series behind them.

    The series has a value a beat for foot to foot, a value a segment for ARX, and none for two recordings.
    """

    transit_s: float
    sd_s: float
    beats: int
    time_s: Floats
    transits_s: Floats
    warnings: tuple[str, ...] = ()
    ten_percent_s: float | None = None  # ARX only: when the step response reaches 10 %, as Sameen's equation takes
    ten_percents_s: Floats = field(default_factory=lambda: np.empty(0))


@dataclass(frozen=True, eq=False)
class Site:
    """The matched pulses of one channel."""

    channel: Channel
    inverted: bool
    foot_s: Floats
    slope_s: Floats


@dataclass(frozen=True, eq=False)
class Matched:
    near: Site
    far: Site
    transits_s: Floats  # foot to foot
    warnings: tuple[str, ...]


def foot_to_foot(proximal: Channel, distal: Channel) -> TwoSite:
    """Between the intersecting-tangent feet. Take out any delay in the equipment first, with `Channel.adjusted`."""
    matched = match_pulses(proximal, distal)
    transits_s = matched.transits_s
    warnings = (*matched.warnings, *precision_warnings(transits_s))
    return TwoSite(*trimmed(transits_s), len(transits_s), matched.near.foot_s, transits_s, warnings)


def match_pulses(proximal: Channel, distal: Channel) -> Matched:
    """The heartbeats that are usable at both sites. Raises NoResult unless the distal pulse steadily follows."""
    if np.array_equal(proximal.samples, distal.samples, equal_nan=True) and proximal.rate_hz == distal.rate_hz:
        raise NoResult(
            f"{proximal.name!r} and {distal.name!r} are identical. Transit time needs pulses from two sites."
        )
    near, far = _pulses(proximal), _pulses(distal)
    beat_s = float(np.median(np.diff(near.foot_s)))
    reach_s = min(0.15, 0.3 * beat_s)
    lag_s, doubts = _steady_lag(near.foot_s, far.foot_s, reach_s)
    own = _nearest(far.foot_s, near.foot_s + lag_s)
    lags_s = far.foot_s[own] - near.foot_s
    good = (np.abs(lags_s - lag_s) < beat_s / 2) & near.usable & far.usable[own]
    span_s = np.minimum(near.foot_s, far.foot_s[own]), np.maximum(near.foot_s, far.foot_s[own])
    good &= unbroken(near.stretches_s, *span_s) & unbroken(far.stretches_s, *span_s)
    rows = np.flatnonzero(good & (np.abs(lags_s - lag_s) < reach_s))
    rows = rows[np.abs(lags_s[rows] - running_median(lags_s[rows], 9)) <= JUMP_S]
    if len(rows) < LEAST_STEADY_SHARE * good.sum():
        raise NoResult(UNSTEADY)
    if len(rows) < max(FEWEST_PAIRS, LEAST_USABLE_SHARE * min(len(near), len(far))):
        raise NoResult(
            f"Too few beats are usable in both {proximal.name!r} and {distal.name!r}: {len(rows)} of {len(near)}. "
            f"Transit time needs at least {FEWEST_PAIRS}, and {LEAST_USABLE_SHARE:.0%} of all."
        )
    _check_transit(lags_s[rows], proximal.name, distal.name)
    sites = (
        Site(proximal, near.inverted, near.foot_s[rows], near.slope_s[rows]),
        Site(distal, far.inverted, far.foot_s[own[rows]], far.slope_s[own[rows]]),
    )
    return Matched(*sites, lags_s[rows], (*doubts, *_warnings(sites, lags_s[rows])))


def precision_warnings(transits_s: Floats) -> tuple[str, ...]:
    error_s = _standard_error_s(transits_s)
    if error_s <= IMPRECISE_SHARE * np.median(transits_s):
        return ()
    return (f"Transit time is imprecise: its standard error is {1000 * error_s:.0f} ms. Record for longer.",)


def _standard_error_s(transits_s: Floats) -> float:
    return float(transits_s.std(ddof=1) / np.sqrt(len(transits_s)))


def _pulses(channel: Channel) -> Pulses:
    try:
        return find_pulses(channel.samples, channel.rate_hz)
    except NoResult as reason:
        raise NoResult(f"{channel.name!r}: {reason}") from reason


def _nearest(times_s: Floats, wanted_s: Floats) -> Indices:
    return np.searchsorted((times_s[1:] + times_s[:-1]) / 2, wanted_s)


def _steady_lag(near_s: Floats, far_s: Floats, reach_s: float) -> tuple[float, tuple[str, ...]]:
    """Lags a whole beat apart all look steady, but only the true one is free of the rhythm's own changes."""
    from scipy.ndimage import gaussian_filter1d
    from scipy.signal import find_peaks

    rows = np.searchsorted(far_s, near_s)[:, None] + np.arange(-4, 4)
    every_lag_s = (far_s.take(rows, mode="clip") - near_s[:, None])[(rows >= 0) & (rows < len(far_s))]
    counts, edges_s = np.histogram(every_lag_s, 600, (-1.5, 1.5))
    density = gaussian_filter1d(counts.astype(float), 4, mode="constant")
    found = []
    for mode_s in edges_s[find_peaks(density, height=0.15 * density.max(), distance=max(1, 2 * reach_s / 0.005))[0]]:
        lags_s = far_s[_nearest(far_s, near_s + mode_s)] - near_s
        lags_s = lags_s[np.abs(lags_s - mode_s) < reach_s]
        if len(lags_s) >= FEWEST_PAIRS:
            found.append((np.median(lags_s), np.minimum(np.abs(np.diff(lags_s)), JUMP_S).mean(), len(lags_s)))
    lag_s, jitter_s, paired = np.array(found).reshape(-1, 3).T
    common = paired >= 0.7 * paired.max(initial=0)
    least_s = jitter_s[common].min(initial=JUMP_S)
    if least_s > 0.75 * JUMP_S:
        raise NoResult(UNSTEADY)
    # A few beats can make a wrong lag look the steadier by chance.
    telling = paired.max() > FEWEST_TELLING_BEATS
    margin = min(CLEARLY_STEADIER, 1 / (1 + 3 / np.sqrt(paired.max())))
    possible_s = lag_s[common & (margin * jitter_s <= least_s + 0.0002)] if telling else lag_s
    shortest_s = float(possible_s[np.abs(possible_s).argmin()])
    forward_s = possible_s[(possible_s > 0) & (possible_s <= LONGEST_TRANSIT_S)]
    # Where either order gives a transit time of like size, the stated order decides.
    if shortest_s < 0 and len(forward_s) and forward_s[0] < -2 * shortest_s:
        return float(forward_s[0]), ("The rhythm is too fast and even to confirm which site is nearer the heart.",)
    if telling and possible_s[-1] > shortest_s and least_s > MONITOR_JITTER_S:
        return shortest_s, ("The rhythm is too even to rule out that the equipment delays one pulse by whole beats.",)
    return shortest_s, ()


def _check_transit(transits_s: Floats, proximal: str, distal: str) -> None:
    transit_s = trimmed(transits_s)[0]
    if abs(transit_s) < max(SHORTEST_TRANSIT_S, 2 * _standard_error_s(transits_s)):
        raise NoResult(
            f"No delay can be measured between {proximal!r} and {distal!r}. They may be the same signal, "
            "or the sites are too close for the noise."
        )
    if transit_s < 0:
        raise NoResult(
            f"The pulse reaches {distal!r} {-1000 * transit_s:.0f} ms before {proximal!r}. The sites are probably "
            f"swapped, or the equipment delays {proximal!r}: the proximal pulse is the nearer to the heart."
        )
    if transit_s > LONGEST_TRANSIT_S:
        raise NoResult(
            f"The pulse reaches {distal!r} {1000 * transit_s:.0f} ms after {proximal!r}, longer than between any "
            f"two sites. The equipment has probably delayed {distal!r}; transit time needs that delay to be stated."
        )


def _warnings(sites: tuple[Site, Site], transits_s: Floats) -> list[str]:
    warnings = []
    for site in sites:
        name, rate_hz = site.channel.name, site.channel.rate_hz
        if rate_hz < TIMING_RATE_HZ:
            warnings.append(f"{name!r} is sampled at {rate_hz:g} Hz; precise timing needs {TIMING_RATE_HZ:g} Hz.")
        if site.inverted:
            warnings.append(f"{name!r} falls faster than it rises, so it was read as an inverted pulse.")
    if len(transits_s) < FEWEST_BEATS:
        warnings.append(f"Transit time rests on only {len(transits_s)} beats; {FEWEST_BEATS} or more are advised.")
    low_s, high_s = np.percentile(running_median(transits_s, 9), (5, 95))
    if high_s - low_s > WANDER_S:
        warnings.append(
            f"Transit time wanders between {1000 * low_s:.0f} and {1000 * high_s:.0f} ms. "
            "The channels may keep different time, or the subject was not at rest."
        )
    return warnings
