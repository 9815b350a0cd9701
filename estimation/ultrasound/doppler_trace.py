"""Velocities from the envelope that a machine has traced and exported."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from estimation.errors import InputError, NoResult
from estimation.formats import Channel, Recording
from estimation.formats.cells import key_of
from estimation.ultrasound.velocities import Velocities
from estimation.ultrasound.velocity_beats import NO_PULSE, measure_beats

VELOCITY_UNITS = {"m/s": 1.0, "cm/s": 0.01, "mm/s": 0.001}
_UNIT = re.compile(r"([cm]?m)(?:per)?s(?:ec)?1?")
_NAME = re.compile(r".*(veloc|doppler|envelope|tcd|bfv|cbv).*|[lr]?[map]cav?[lr]?|(v|vel|vmax|speed)\d?")
_PEAKS_ONLY_IN_CM_S = (10.0, 250.0)
_RATE_HZ = 200.0
_LOWEST_RATE_HZ = 20.0
_FLAT_TOP_S = 0.08


class ChannelNeeded(InputError):
    """The names do not say which channel is the velocity. Ask, and read the file again with `channel`."""


class UnitNeeded(InputError):
    """The velocity's unit is in doubt. Ask, and read the file again with `unit`."""


def trace_velocities(velocity_m_s: ArrayLike, rate_hz: float) -> Velocities:
    """From a trace that is already corrected for angle. A missing sample is NaN."""
    from scipy import ndimage

    trace = np.asarray(velocity_m_s, dtype=np.float64)
    if not rate_hz >= _LOWEST_RATE_HZ:
        raise NoResult(f"At {rate_hz:g} Hz a trace misses the systolic peak. It needs {_LOWEST_RATE_HZ:g} Hz or more.")
    known = np.isfinite(trace)
    if known.sum() < rate_hz or np.ptp(trace[known]) == 0:
        raise NoResult(NO_PULSE)
    notes = ["The trace is taken as already corrected for the Doppler angle."]
    if np.percentile(trace[known], [2, 98]).sum() < 0:
        trace = -trace
        notes.append("The main flow is negative, away from the probe, and is given as positive.")
    time_s = np.arange(len(trace)) / rate_hz
    trace = np.interp(time_s, time_s[known], trace[known])
    flat_top = ndimage.binary_opening(trace == trace.max(), np.ones(max(3, round(_FLAT_TOP_S * rate_hz))))
    long_gaps = ndimage.binary_opening(~known, np.ones(max(2, round(0.03 * rate_hz))))
    trace = ndimage.median_filter(trace, round(0.02 * rate_hz) | 1)  # the machine's tracing has spikes
    grid_s = np.arange(0, time_s[-1], 1 / _RATE_HZ)
    found = measure_beats(
        np.interp(grid_s, time_s, np.where(long_gaps, np.nan, trace)),
        _RATE_HZ,
        cut_off=np.interp(grid_s, time_s, flat_top) > 0,
        why_cut_off="The trace's peaks are cut off flat, as by aliasing or too low a scale. Raise the machine's scale.",
    )
    return replace(found, warnings=(*notes, *found.warnings))


def velocity_channel(recording: Recording) -> Channel:
    """The one channel whose name or unit says velocity, or a lone one that says nothing."""
    channels = recording.channels
    likely = [each for each in channels if _NAME.fullmatch(key_of(each.name)) or _UNIT.fullmatch(key_of(each.unit))]
    if len(likely) > 1:
        likely = [each for each in likely if _UNIT.fullmatch(key_of(each.unit))] or likely
    if len(likely) == 1 or (len(channels) == 1 and channels[0].name.isdigit()):
        return (likely or channels)[0]
    names = ", ".join(each.name for each in likely or channels)
    raise ChannelNeeded(f"The names do not say which channel is the velocity. Choose one of: {names}.")


def unit_of(channel: Channel, given: str | None) -> tuple[str, tuple[str, ...]]:
    """A key of VELOCITY_UNITS, and a warning if it was inferred."""
    stated, chosen = _known_unit(channel.unit), _known_unit(given or "")
    if given and not chosen:
        raise InputError(f"The unit must be one of {', '.join(VELOCITY_UNITS)}, not {given!r}.")
    if stated and chosen and stated != chosen:
        raise InputError(f"The file gives {channel.name} in {stated}, not in {chosen}. Leave the unit out.")
    if unit := stated or chosen:
        return unit, ()
    if channel.unit:
        raise UnitNeeded(f"{channel.name} is in {channel.unit}, not a velocity. If that is wrong, give its unit.")
    sizes = np.abs(channel.samples[np.isfinite(channel.samples)])
    if not sizes.any():
        raise NoResult(NO_PULSE)
    lowest, highest = _PEAKS_ONLY_IN_CM_S
    if not lowest <= (peak := np.percentile(sizes, 98)) <= highest:
        raise UnitNeeded(f"{channel.name} states no unit, and its peaks near {peak:.3g} leave it open. Give its unit.")
    return "cm/s", (f"{channel.name} states no unit. From its size it is read as cm/s.",)


def _known_unit(text: str) -> str | None:
    return f"{found[1]}/s" if (found := _UNIT.fullmatch(key_of(text))) else None
