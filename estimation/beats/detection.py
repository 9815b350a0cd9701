"""From an ECG, a pulse or both to the table of beats."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from estimation.beats.ecg import RPeaks, find_r_peaks
from estimation.beats.ectopy import after_ectopic, premature
from estimation.beats.pairing import Pairing, pair
from estimation.beats.pulse import Pulses, find_pulses
from estimation.beats.table import COLUMNS, LONGEST_ARRIVAL_S, PULSE_COLUMNS, Beats, first_reason
from estimation.beats.waveform import has_pulse_shape
from estimation.errors import InputError, NoResult
from estimation.formats.recording import Channel

TIMING_RATE_HZ = 100.0
LONGEST_DELAY_S = 2.0
GLANCE_S = 120
AFTER_ECTOPIC = "after an ectopic beat"


def detect_beats(
    *, ecg: Channel | None = None, pulse: Channel | None = None, pulse_delay_s: float = 0.0, delay_known: bool = False
) -> Beats:
    """Find the beats of either channel, or of both paired. A stated delay is taken off every pulse time.

    A delay of 0 counts as stated only with `delay_known`, so that a default cannot vouch for a monitor.
    Raises NoResult if no channel has beats. If only one of two has, its beats are listed, all unusable.
    """
    channels = [channel for channel in (ecg, pulse) if channel is not None]
    if not channels:
        raise NoResult("There is neither an ECG nor a pulse channel.")
    if not 0 <= pulse_delay_s <= LONGEST_DELAY_S:
        raise InputError(f"The pulse channel's delay must be from 0 to {1000 * LONGEST_DELAY_S:.0f} ms.")
    duration_s = max(channel.duration_s for channel in channels)
    peaks, pulses, failures = None, None, []
    try:
        peaks = _r_peaks(ecg) if ecg else None
    except NoResult as failure:
        failures.append(str(failure))
    try:
        pulses = _advanced(find_pulses(pulse.samples, pulse.rate_hz), pulse_delay_s) if pulse else None
    except NoResult as failure:
        failures.append(str(failure))
    if peaks is not None and pulse is not None and pulses is not None:
        try:
            if not pulses.polarity_sure:
                pulses = _the_way_up_that_keeps_time(peaks, pulses, pulse, pulse_delay_s)
            pairing = pair(peaks, pulses, delay_stated=delay_known or pulse_delay_s > 0)
            beats = _paired(peaks, pulses, pairing, duration_s)
        except NoResult as failure:
            beats = _all_unusable(_alone(peaks, duration_s), str(failure))
    elif (found := peaks or pulses) is None:
        raise NoResult(" ".join(failures))
    else:
        beats = _alone(found, duration_s)
        if failures:
            beats = _all_unusable(beats, failures[0])
    return replace(
        beats,
        warnings=(*beats.warnings, *_channel_warnings(channels, pulses)),
        pulse_unit=pulse.unit if pulse else "",
        pulse_inverted=pulses is not None and pulses.inverted,
    )


def _r_peaks(ecg: Channel) -> RPeaks:
    mistaken = NoResult("The ECG channel looks like a pulse wave: it has no QRS complex. Check which channel is which.")
    try:
        peaks = find_r_peaks(ecg.samples, ecg.rate_hz)
    except NoResult:
        if _holds_pulses(ecg):
            raise mistaken from None
        raise
    if has_pulse_shape(ecg.samples, ecg.rate_hz, peaks.r_s) and _holds_pulses(ecg):
        raise mistaken
    return peaks


def _holds_pulses(channel: Channel) -> bool:
    with suppress(NoResult):
        pulses = find_pulses(channel.samples[: round(GLANCE_S * channel.rate_hz)], channel.rate_hz)
        return pulses.usable.mean() > 0.3 and has_pulse_shape(channel.samples, channel.rate_hz, pulses.slope_s)
    return False


def _the_way_up_that_keeps_time(peaks: RPeaks, pulses: Pulses, channel: Channel, delay_s: float) -> Pulses:
    """Where shape cannot tell, the ECG may: the true upstroke follows the R peak more steadily than the fall does."""
    with suppress(NoResult):
        turned = _advanced(find_pulses(channel.samples, channel.rate_hz, inverted=not pulses.inverted), delay_s)
        as_read_s, turned_s = (pair(peaks, way, delay_stated=True).jitter_s + 0.001 for way in (pulses, turned))
        if turned_s < as_read_s / 2:
            return turned
        if as_read_s < turned_s / 2:
            return replace(pulses, polarity_sure=True)
    return pulses


def _advanced(pulses: Pulses, delay_s: float) -> Pulses:
    return replace(
        pulses,
        foot_s=pulses.foot_s - delay_s,
        slope_s=pulses.slope_s - delay_s,
        peak_s=pulses.peak_s - delay_s,
        stretches_s=pulses.stretches_s - delay_s,
    )


def _alone(found: RPeaks | Pulses, duration_s: float) -> Beats:
    columns = {name: getattr(found, name, np.full(len(found.reason), np.nan)) for name in COLUMNS}
    early = premature(found.interval_s) & isinstance(found, Pulses)
    columns["reason"] = first_reason(
        (found.reason != "", found.reason),
        (early, "premature beat"),
        (after_ectopic(found.interval_s, early | (found.reason != "")), AFTER_ECTOPIC),
    )
    return Beats(**columns, duration_s=duration_s)  # type: ignore[arg-type]


def _all_unusable(beats: Beats, failure: str) -> Beats:
    reason = failure.partition(":")[0].rstrip(".").removeprefix("The ")
    return replace(beats, reason=np.full(len(beats), reason), quality=np.zeros(len(beats)), warnings=(failure,))


def _paired(peaks: RPeaks, pulses: Pulses, pairing: Pairing, duration_s: float) -> Beats:
    """A row for each R peak, and one for each pulse that has none."""
    own, paired = pairing.pulse_of, pairing.pulse_of >= 0
    lone = np.setdiff1d(np.arange(len(pulses)), own)
    absent = np.full(len(lone), np.nan)
    reason = first_reason(
        (peaks.reason != "", peaks.reason),
        (~paired, "no pulse for this R peak"),
        (~pulses.usable[own], pulses.reason[own]),
        (after_ectopic(peaks.interval_s, (peaks.reason != "") | ~paired), AFTER_ECTOPIC),
        (pairing.jumps, "arrival time jumps"),
        (pairing.wanders, "arrival time wanders"),
    )
    columns = {
        name: np.r_[np.where(paired, getattr(pulses, name)[own], np.nan), getattr(pulses, name)[lone]]
        for name in PULSE_COLUMNS
    }
    columns["r_s"] = np.r_[peaks.r_s, absent]
    columns["interval_s"] = np.r_[peaks.interval_s, pulses.interval_s[lone]]
    columns["quality"] = np.r_[np.minimum(peaks.quality, pulses.quality[own]) * paired, np.zeros(len(lone))]
    columns["reason"] = np.concatenate([reason, np.full(len(lone), "no R peak for this pulse")])
    order = np.argsort(np.r_[peaks.r_s, pulses.foot_s[lone]], kind="stable")
    beats = Beats(
        **{name: column[order] for name, column in columns.items()}, duration_s=duration_s, arrival_doubt=pairing.doubt
    )
    return replace(beats, warnings=tuple(filter(None, (_delay_warning(beats), *pairing.warnings))))


def _delay_warning(beats: Beats) -> str:
    arrivals_s = beats.arrival_s[beats.usable]
    if not len(arrivals_s) or np.median(arrivals_s) <= LONGEST_ARRIVAL_S:
        return ""
    return (
        f"Each pulse comes about {1000 * np.median(arrivals_s):.0f} ms after its R peak, so the monitor has probably "
        "delayed the pulse channel. Until the delay is stated there is no PWV, and a pressure model that takes its "
        "slope from the arrival time itself, not from calibration readings, misjudges changes in pressure."
    )


def _channel_warnings(channels: list[Channel], pulses: Pulses | None) -> list[str]:
    warnings = [
        f"{channel.name} is sampled at {channel.rate_hz:g} Hz; precise timing needs {TIMING_RATE_HZ:g} Hz or more."
        for channel in channels
        if channel.rate_hz < TIMING_RATE_HZ
    ]
    if pulses is not None and pulses.inverted:
        warnings.append(f"{channels[-1].name} falls with each heartbeat, so it was read as an inverted pulse.")
    if pulses is not None and not pulses.polarity_sure:
        warnings.append(f"{channels[-1].name} looks much the same either way up. Check that its feet are the troughs.")
    return warnings
