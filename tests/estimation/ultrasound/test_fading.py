import numpy as np
import pytest

from estimation.ultrasound import audio_velocities

RATE_HZ = 8000


def velocities(power_of_share):
    """Tones at shares of an envelope that peaks at 0.8 m/s, in noise 10 dB weaker."""
    random, time_s = np.random.default_rng(0), np.arange(5 * RATE_HZ) / RATE_HZ
    velocity_m_s = 0.2 + 0.6 * np.exp(-0.5 * ((1.2 * time_s % 1 - 0.3) / 0.07) ** 2)
    phase = 2 * np.pi * np.cumsum(5e6 * velocity_m_s / 1540) / RATE_HZ
    shares = (np.arange(100) + random.random(100)) / 100
    sound = sum(np.sqrt(power_of_share(share)) * np.cos(share * phase + random.uniform(0, 7)) for share in shares)
    noisy = sound / sound.std() + random.normal(0, 10**-0.5, len(sound))
    return audio_velocities(noisy, RATE_HZ, carrier_hz=5e6, angle_deg=60)


def test_a_spectrum_that_fades_out_is_extrapolated_to_its_end_with_a_warning():
    found = velocities(lambda share: 1 - share)
    assert found.median_peak_systolic_m_s == pytest.approx(0.8, rel=0.05)
    assert any("fades" in warning for warning in found.warnings)


def test_a_spectrum_with_an_edge_is_left_as_found():
    found = velocities(lambda _: 1)
    assert found.median_peak_systolic_m_s == pytest.approx(0.8, rel=0.025)
    assert not found.warnings
