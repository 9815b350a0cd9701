"""Velocities from Doppler audio."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from estimation.errors import InputError, NoResult
from estimation.ultrasound.envelope import Envelope, facing_forward, trace_envelope
from estimation.ultrasound.flow import angle_warning, velocity_m_s
from estimation.ultrasound.spectrum import WALL_FILTER_HZ, Spectrum, spectrum_of
from estimation.ultrasound.velocities import Spectrogram, Velocities
from estimation.ultrasound.velocity_beats import measure_beats

CARRIER_RANGE_HZ = (0.5e6, 50e6)
_LOWEST_RATE_HZ = 2000.0
_SHORTEST_S = 1.0
_MOST_ALIASED = 0.1
_LEAST_OVER_NOISE = 5.0  # twice the threshold of the envelope
_NOTABLE_STRETCH = 1.03
_PICTURE_ROWS, _PICTURE_COLUMNS, _PICTURE_DB = 128, 1000, 50.0


def metres_per_cycle(carrier_hz: float, angle_deg: float) -> float:
    """The velocity in m/s for a shift of 1 Hz."""
    lowest_hz, highest_hz = CARRIER_RANGE_HZ
    if not lowest_hz <= carrier_hz <= highest_hz:
        raise InputError(
            f"The carrier must be from {lowest_hz / 1e6:g} to {highest_hz / 1e6:g} MHz, not {carrier_hz / 1e6:g}."
        )
    return velocity_m_s(1.0, carrier_hz=carrier_hz, angle_deg=angle_deg)


def audio_velocities(samples: NDArray[Any], rate_hz: float, *, carrier_hz: float, angle_deg: float) -> Velocities:
    """`samples` are mono, or I/Q as two columns or as complex numbers."""
    scale = metres_per_cycle(carrier_hz, angle_deg)
    sound = _one_signal(np.asarray(samples), rate_hz)
    spectrum = facing_forward(spectrum_of(sound, rate_hz))
    envelope = trace_envelope(spectrum)
    aliasing = (
        f"The signal is aliased: the Doppler shift reaches {rate_hz / 2:g} Hz, half the sampling rate, so the peak "
        "velocity is not known. Record at a higher rate, or with a lower carrier frequency."
    )
    if envelope.aliased.mean() > _MOST_ALIASED:
        raise NoResult(aliasing)
    found = measure_beats(
        scale * envelope.shift_hz, spectrum.frame_rate_hz, cut_off=envelope.aliased, why_cut_off=aliasing
    )
    if envelope.peaks_over_noise < _LEAST_OVER_NOISE:
        raise NoResult(
            "The fastest flow is too faint against the noise, so its peak would read low. "
            "Move the probe for a stronger signal."
        )
    notes = [angle_warning(angle_deg), *found.warnings]
    if np.iscomplexobj(sound) and spectrum.reverse is None:
        notes.append("The two channels are not an I/Q pair, so they were read as mono.")
    if envelope.unwrapped:
        notes.append("The peaks were aliased, and have been unwrapped using the I/Q pair. Check the spectrogram.")
    if envelope.stretch > _NOTABLE_STRETCH:
        notes.append(
            "The spectrum fades into the noise with no clear edge, so its top was extrapolated, which raised the "
            f"velocities by {100 * (envelope.stretch - 1):.0f} %. They may still read low. Check the spectrogram."
        )
    if spectrum.reverse is None and np.mean(envelope.shift_hz < 2 * WALL_FILTER_HZ) > 0.02:
        notes.append(
            "The flow almost stops within the beat and may reverse. Mono audio shows reverse flow as forward, "
            "so the mean and end-diastolic velocities may be too high."
        )
    if abs(found.median_end_diastolic_m_s) < scale * WALL_FILTER_HZ:
        notes.append(
            f"End-diastolic flow is absent or under the wall filter, which hides {100 * scale * WALL_FILTER_HZ:.1f} "
            "cm/s and less."
        )
    return replace(found, warnings=tuple(filter(None, notes)), spectrogram=_picture(spectrum, envelope, scale))


def _one_signal(samples: NDArray[Any], rate_hz: float) -> NDArray[Any]:
    if not rate_hz >= _LOWEST_RATE_HZ:
        raise InputError(f"Doppler audio must be sampled at {_LOWEST_RATE_HZ:g} Hz or more, not {rate_hz:g} Hz.")
    if samples.shape[1:] not in ((), (1,), (2,)) or not np.isfinite(samples).all():
        raise InputError("Doppler audio must be one or two columns of numbers, with none missing.")
    if len(samples) < _SHORTEST_S * rate_hz:
        raise NoResult(f"The audio lasts only {len(samples) / rate_hz:.2f} s. Record several beats.")
    channels = [each for each in samples.reshape(len(samples), -1).T if (each != each[0]).any()]
    if not channels:
        raise NoResult("The audio is silent. Check the lead and the volume, and record again.")
    mono = len(channels) == 1 or np.array_equal(*channels)
    sound = channels[0] if mono else channels[0] + 1j * channels[1]
    sound = sound.astype(np.complex64 if np.iscomplexobj(sound) else np.float32)
    sound /= np.abs(sound).max()
    return sound


def _picture(spectrum: Spectrum, envelope: Envelope, scale: float) -> Spectrogram:
    forward, reverse = spectrum.forward, spectrum.reverse
    limit = forward.shape[1] - 1
    top = round(1.3 * envelope.shift_hz.max() / spectrum.bin_hz)
    if reverse is None:
        power, bins = forward, np.arange(min(top, limit) + 1)
    else:
        bottom = max(top // 4, round(-1.3 * envelope.shift_hz.min() / spectrum.bin_hz))
        top = min(top, 2 * limit - 1 if envelope.unwrapped else limit)
        power, bins = np.hstack([forward, reverse[:, -2:0:-1]]), np.arange(-min(bottom, 2 * limit - 1 - top), top + 1)
    time_s = np.arange(len(power)) / spectrum.frame_rate_hz
    cells = _shrunk(_shrunk(power[:, bins], _PICTURE_COLUMNS).T, _PICTURE_ROWS)
    power_db = 10 * np.log10(np.maximum(cells / cells.max(), 10 ** (-_PICTURE_DB / 10)))
    return Spectrogram(
        _shrunk(time_s, _PICTURE_COLUMNS), _shrunk(scale * spectrum.bin_hz * bins, _PICTURE_ROWS), power_db
    )


def _shrunk(rows: NDArray[Any], most: int) -> NDArray[np.float64]:
    step = -(-len(rows) // most)
    groups = rows[: len(rows) // step * step].reshape(-1, step, *rows.shape[1:])
    return np.asarray(groups.mean(axis=1), dtype=np.float64)
