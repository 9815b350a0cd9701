"""Who is simulated."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from estimation.errors import InputError
from estimation.pressure.physiology import mean_pressure
from estimation.simulation.circulation import ejection_time_s
from estimation.simulation.segment import Circuit, Windkessel

REFLECTION_PATH_M = 1.6  # to the lower body and back
# For a peripheral resistance of 1 mmHg·s/ml.
IMPEDANCE = 0.17
ROOT_ML_MMHG = 0.2
PERIPHERY_ML_MMHG = 0.8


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
    reflection: float = 0.25  # the share of a sharp wave that returns from the periphery

    def __post_init__(self) -> None:
        if not self.sbp > self.dbp > 0:
            raise InputError("A simulated person needs an SBP above the DBP, and a DBP above zero.")
        if not 25 <= self.heart_rate <= 220:
            raise InputError("A simulated heart rate must be from 25 to 220 a minute.")
        if not (self.pwv_m_s > 0 and self.distance_m > 0 and self.pep_s >= 0):
            raise InputError("A simulated person needs a positive PWV and distance, and a PEP of zero or more.")
        if not -1 < self.reflection < 1:
            raise InputError("A simulated person's reflection must lie between −1 and 1.")

    @property
    def circuit(self) -> Circuit:
        """The aortic root, the arteries and the periphery. Stiffer arteries return the wave sooner."""
        # In a fast heart a late reflection would run into the next beat, which would then have no clear foot or DBP.
        return_s = min(REFLECTION_PATH_M / self.pwv_m_s, 0.62 * ejection_time_s(self.heart_rate))
        inlet = IMPEDANCE * (1 + self.reflection) / (1 - self.reflection)
        return Circuit(ROOT_ML_MMHG, IMPEDANCE, return_s / 2, Windkessel(inlet, PERIPHERY_ML_MMHG, 1.0))

    def pwv_after_rise(self, rise_mmhg: ArrayLike) -> NDArray[np.float64]:
        """The wall's modulus is E0·exp(γP) in mean pressure, and by Moens–Korteweg PWV goes with its root."""
        return self.pwv_m_s * np.exp(self.gamma_per_mmhg * np.asarray(rise_mmhg, dtype=float) / 2)

    def at_pressure(self, sbp: float, dbp: float) -> "Person":
        """The same arteries at another visit."""
        rise_mmhg = mean_pressure(sbp, dbp) - mean_pressure(self.sbp, self.dbp)
        return replace(self, sbp=sbp, dbp=dbp, pwv_m_s=float(self.pwv_after_rise(rise_mmhg)))
