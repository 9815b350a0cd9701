"""Who is simulated."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from estimation.errors import InputError
from estimation.pressure.physiology import mean_pressure


@dataclass(frozen=True, slots=True)
class Person:
    """One person at one visit. `pwv_m_s` holds at these pressures, which are in mmHg."""

    sbp: float = 120.0
    dbp: float = 80.0
    heart_rate: float = 70.0
    pwv_m_s: float = 7.0
    pep_s: float = 0.0585
    distance_m: float = 0.85
    gamma_per_mmhg: float = 0.017
    reflection: float = 0.35  # the share of the wave that returns from the periphery

    def __post_init__(self) -> None:
        if not self.sbp > self.dbp > 0:
            raise InputError("A simulated person needs an SBP above the DBP, and a DBP above zero.")
        if not 25 <= self.heart_rate <= 220:
            raise InputError("A simulated heart rate must be from 25 to 220 a minute.")
        if not (self.pwv_m_s > 0 and self.distance_m > 0 and self.pep_s >= 0):
            raise InputError("A simulated person needs a positive PWV and distance, and a PEP of zero or more.")

    def pwv_after_rise(self, rise_mmhg: ArrayLike) -> NDArray[np.float64]:
        """The wall's modulus is E0·exp(γP) in mean pressure, and by Moens–Korteweg PWV goes with its root."""
        return self.pwv_m_s * np.exp(self.gamma_per_mmhg * np.asarray(rise_mmhg, dtype=float) / 2)

    def at_pressure(self, sbp: float, dbp: float) -> "Person":
        """The same arteries at another visit."""
        rise_mmhg = mean_pressure(sbp, dbp) - mean_pressure(self.sbp, self.dbp)
        return replace(self, sbp=sbp, dbp=dbp, pwv_m_s=float(self.pwv_after_rise(rise_mmhg)))
