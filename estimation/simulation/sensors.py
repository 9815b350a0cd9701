"""What the sensors make of the heart and the pulse."""

import numpy as np

from estimation.beats.table import Floats
from estimation.simulation.circulation import lag

# P, Q, R, S and T: time from the R peak and width in seconds at 60 a minute, and height in mV.
ECG_WAVES = (
    (-0.16, 0.022, 0.12),
    (-0.03, 0.008, -0.12),
    (0.0, 0.009, 1.1),
    (0.03, 0.008, -0.22),
    (0.27, 0.045, 0.28),
)
QRS_HALF_WIDTH_S = 0.05
TISSUE_LAG_S = 0.03
PPG_LEVEL = 1000.0
PPG_PULSE = 40.0


def ecg_mv(r_s: Floats, count: int, rate_hz: float) -> Floats:
    """A lead II of `count` samples. P and T close in on the QRS as the rate rises."""
    squeeze = np.sqrt(np.median(np.diff(r_s)))
    ecg = np.zeros(count)
    for offset_s, width_s, height_mv in ECG_WAVES:
        scale = squeeze if abs(offset_s) > QRS_HALF_WIDTH_S else 1.0
        centre, width = (r_s[:, None] + offset_s * scale) * rate_hz, width_s * scale * rate_hz
        reach = int(4 * width) + 1
        index = np.round(centre).astype(int) + np.arange(-reach, reach + 1)
        inside = (index >= 0) & (index < count)
        ecg += np.bincount(index[inside], height_mv * np.exp(-0.5 * ((index - centre) / width)[inside] ** 2), count)
    return ecg


def ppg(pressure: Floats, rate_hz: float) -> Floats:
    """The finger's volume, which lags its pressure, upright and on a steady level of light."""
    volume = lag(pressure, TISSUE_LAG_S, rate_hz)
    # A pulse spans about 3.3 of its standard deviations.
    return PPG_LEVEL + PPG_PULSE * (volume - volume.mean()) / (3.3 * volume.std())
