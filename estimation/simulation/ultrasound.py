"""Doppler audio and echo lines with known truth."""

from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from estimation.ultrasound.flow import SOUND_M_S, velocity_m_s

Floats = NDArray[np.float64]
Sound = Literal["parabolic", "blunt", "tapered", "tone"]
_SCATTERERS = 120


def velocity_wave(
    time_s: Floats, *, peak: float = 0.8, end_diastolic: float = 0.2, reverse: float = 0.0, heart_rate: float = 72.0
) -> Floats:
    """The fastest blood, in m/s. `reverse` is the depth of the dip after systole, as in a limb."""
    phase = (time_s * heart_rate / 60) % 1

    def bump(start: float, width: float) -> Floats:
        return np.asarray(np.sin(np.pi * np.clip((phase - start) / width, 0, 1)) ** 2)

    pulse = bump(0.1, 0.3) + 0.2 * bump(0.5, 0.3)
    return end_diastolic + (peak - end_diastolic) * pulse - reverse * bump(0.36, 0.2)


def doppler_shift_hz(velocity: Floats, *, carrier_hz: float, angle_deg: float) -> Floats:
    return velocity / velocity_m_s(1.0, carrier_hz=carrier_hz, angle_deg=angle_deg)


def doppler_audio(
    shift_hz: Floats, rate_hz: float, *, sound: Sound = "parabolic", snr_db: float = 20.0, seed: int = 0
) -> NDArray[np.complex128]:
    """I + jQ, within ±1, from the highest shift at each sample. Its real part is the mono sound.

    Each scatterer moves at its own share of the fastest speed. A parabolic profile spreads the shares evenly.
    """
    random = np.random.default_rng(seed)
    even = (np.arange(_SCATTERERS) + random.random(_SCATTERERS)) / _SCATTERERS
    shares = {"parabolic": even, "blunt": 1 - even**4, "tapered": even, "tone": np.ones(1)}[sound]
    sizes = np.sqrt(1 - shares**2) if sound == "tapered" else np.ones(len(shares))
    phase = 2 * np.pi * np.cumsum(shift_hz) / rate_hz
    signal = np.zeros(len(phase), dtype=np.complex128)
    for share, size in zip(shares, sizes, strict=True):
        angle = (share * phase + random.uniform(0, 2 * np.pi)).astype(np.float32)
        signal += size * (np.cos(angle) + 1j * np.sin(angle))
    noise = random.normal(size=len(phase)) + 1j * random.normal(size=len(phase))
    signal += noise * signal.std() / noise.std() * 10 ** (-snr_db / 20)
    return np.asarray(0.9 * signal / np.abs(signal).max())


def echo_lines(
    diameter_m: NDArray[Any], *, sampling_hz: float = 40e6, depth_m: float = 0.012, snr_db: float = 30.0, seed: int = 0
) -> Floats:
    """A row of 5 MHz RF for each diameter: two wall echoes in speckled tissue, noise `snr_db` under the near one."""
    random = np.random.default_rng(seed)
    depths_m = np.arange(0, 2 * depth_m, SOUND_M_S / (2 * sampling_hz))

    def echo(at_m: Floats) -> Floats:
        delay_s = 2 * (depths_m - at_m[:, None]) / SOUND_M_S
        return np.asarray(np.exp(-0.5 * (delay_s / 0.15e-6) ** 2) * np.cos(2 * np.pi * 5e6 * delay_s))

    tissue_m = random.uniform(0, 2 * depth_m, 150)
    tissue_m = tissue_m[np.abs(tissue_m - depth_m) > diameter_m.max() / 2 + 0.0004]
    lines = echo(depth_m - diameter_m / 2) - 0.8 * echo(depth_m + diameter_m / 2)
    lines += random.normal(0, 0.08, len(tissue_m)) @ echo(tissue_m)
    return np.asarray(lines + random.normal(0, 10 ** (-snr_db / 20), lines.shape))
