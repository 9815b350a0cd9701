"""SBP from carotid-to-toe transit time, with no calibration (Sameen, Jaafar, Zahedi and Gan)."""

from estimation.errors import NoResult
from estimation.pressure.physiology import physiological


def sameen_sbp(transit_s: float) -> float:
    """SBP = 207.16 − 0.6524 × transit time in ms. It was tested on 17 healthy young people, at 120 to 137 ms."""
    if not transit_s > 0:
        raise NoResult("Sameen's equation needs a transit time above zero.")
    return physiological(207.16 - 0.6524 * 1000 * transit_s, None, source="Sameen's equation").sbp
