"""Velocities from a file of Doppler audio or an exported trace."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from estimation.errors import InputError, NoResult
from estimation.formats import read_recording
from estimation.formats.audio import is_audio, read_audio
from estimation.ultrasound.doppler_audio import audio_velocities
from estimation.ultrasound.doppler_trace import VELOCITY_UNITS, trace_velocities, unit_of, velocity_channel
from estimation.ultrasound.flow import angle_warning, velocity_m_s
from estimation.ultrasound.velocities import Velocities

_MOST_CLIPPED = 0.01


def read_doppler(
    path: Path,
    *,
    carrier_hz: float | None = None,
    angle_deg: float | None = None,
    rate_hz: float | None = None,
    channel: str | None = None,
    unit: str | None = None,
) -> Velocities:
    """Audio needs the carrier and the angle. A trace may need its rate, channel or unit, and asks if it does."""
    path = Path(path)
    if is_audio(path):
        return _from_audio(path, carrier_hz, angle_deg)
    recording = read_recording(path, rate_hz=rate_hz)
    trace = recording.channel(channel) if channel else None
    with naming(path):
        notes = list(recording.warnings)
        if angle_deg is not None:
            velocity_m_s(0, carrier_hz=1, angle_deg=angle_deg)  # an angle too steep for us was so for the machine
            notes += filter(None, [angle_warning(angle_deg)])
        trace = trace or velocity_channel(recording)
        unit, inferred = unit_of(trace, unit)
        found = trace_velocities(VELOCITY_UNITS[unit] * trace.samples.astype(np.float64), trace.rate_hz)
    return replace(found, warnings=(*notes, *inferred, *found.warnings))


def _from_audio(path: Path, carrier_hz: float | None, angle_deg: float | None) -> Velocities:
    audio = read_audio(path)
    with naming(path):
        if carrier_hz is None or angle_deg is None:
            raise InputError("Doppler audio needs the probe's carrier frequency and the Doppler angle.")
        found = audio_velocities(audio.samples, audio.rate_hz, carrier_hz=carrier_hz, angle_deg=angle_deg)
    clipped = np.mean(audio.samples == audio.samples.max()) + np.mean(audio.samples == audio.samples.min())
    if clipped <= _MOST_CLIPPED:
        return found
    note = f"{clipped:.0%} of the audio is clipped, which can raise the envelope. Record at a lower volume."
    return replace(found, warnings=(*found.warnings, note))


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before any reason."""
    try:
        yield
    except (InputError, NoResult) as error:
        raise type(error)(f"{path.name}: {error}") from error
