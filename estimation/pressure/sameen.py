"""SBP from carotid-to-toe transit time, with no calibration (Sameen, Jaafar, Zahedi and Gan)."""

import numpy as np

from estimation.beats.table import Floats
from estimation.errors import NoResult
from estimation.pressure.physiology import physiological


def sameen_sbp(transit_s: float) -> float:
    """SBP = 207.16 − 0.6524 × transit time in ms. It was tested on 17 healthy young people, at 120 to 137 ms."""
    if not transit_s > 0:
        raise NoResult("Sameen's equation needs a transit time above zero.")
    return physiological(207.16 - 0.6524 * 1000 * transit_s, None, source="Sameen's equation").sbp


def sameen_window_sbp(time_s: Floats, ten_percents_s: Floats, *, centre_s: float, window_s: float) -> float:
    """SBP from the median 10 % time of the mirrored ARX's segments within a window."""
    start_s, end_s = centre_s - window_s / 2, centre_s + window_s / 2
    first, last = np.searchsorted(time_s, (start_s, end_s))
    if first == last:
        raise NoResult(f"The two pulses give no transit time from {max(start_s, 0):.0f} to {end_s:.0f} s.")
    return sameen_sbp(float(np.median(ten_percents_s[first:last])))
