"""The circuit that every simulation runs on: a pump's chamber, an elastic segment and a Windkessel load.

Pressures are in mmHg, volumes in ml and times in seconds. The circuit is linear, so it is solved a frequency at a time.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Complexes = NDArray[np.complex128]


@dataclass(frozen=True, slots=True)
class Windkessel:
    """An inlet resistance, then a compliance that drains through the valve. Resistances are in mmHg·s/ml."""

    inlet: float
    compliance_ml_mmhg: float
    valve: float

    def reservoir(self, frequency_hz: ArrayLike) -> Complexes:
        """The impedance of the compliance and the valve together."""
        return self.valve / (1 + 2j * np.pi * self.valve * self.compliance_ml_mmhg * np.asarray(frequency_hz))


@dataclass(frozen=True, slots=True)
class Circuit:
    """The segment is a lossless transmission line: `impedance`, in mmHg·s/ml, and `delay_s`, from end to end."""

    chamber_ml_mmhg: float
    impedance: float
    delay_s: float
    load: Windkessel


class Waves:
    """The circuit's answer to a unit of flow at each frequency. `position` runs from 0, at the pump, to 1."""

    def __init__(self, circuit: Circuit, frequency_hz: ArrayLike) -> None:
        self._impedance = circuit.impedance
        s = 2j * np.pi * np.asarray(frequency_hz)
        self._travel = s * circuit.delay_s
        self._passage = np.exp(-self._travel)
        self._reservoir = circuit.load.reservoir(frequency_hz)
        self._load = circuit.load.inlet + self._reservoir
        self._at_load = (self._load - circuit.impedance) / (self._load + circuit.impedance)
        lag = s * (circuit.impedance * circuit.chamber_ml_mmhg)
        self._at_pump = (1 - lag) / (1 + lag)
        # The sum of all the round trips between the two reflecting ends.
        self._echoes = 1 / (1 - self._at_pump * self._at_load * self._passage**2)
        self._forward = circuit.impedance / (1 + lag) * self._echoes

    def pressure(self, position: float) -> Complexes:
        """From the pump's flow: the forward wave and the reflected one."""
        way = np.exp(-self._travel * position) if position else 1.0
        return self._forward * (way + self._at_load * self._passage**2 / way)

    def reservoir_pressure(self) -> Complexes:
        """Before the valve, from the pump's flow."""
        return self.pressure(1) * self._reservoir / self._load

    def pressure_from_reservoir(self, position: float) -> Complexes:
        """From a flow into the load's compliance."""
        way = np.exp(-self._travel * position)
        backward = self._reservoir * self._impedance / (self._load + self._impedance) * self._echoes
        return backward * self._passage * (1 / way + self._at_pump * way)

    def reservoir_impedance(self) -> Complexes:
        """Before the valve, from a flow into the load's compliance."""
        return self._reservoir * (1 + (self.pressure_from_reservoir(1) - self._reservoir) / self._load)


def rlc_transfer(frequency_hz: ArrayLike, *, resistance: float, inertance: float, compliance: float) -> Complexes:
    """Output ÷ input pressure of one RLC section that ends in its characteristic impedance Z (Říha et al., eq. 7).

    Any consistent units will do. The equation is divided through by Z, so that it holds at 0 Hz, where Z is infinite.
    """
    s = 2j * np.pi * np.asarray(frequency_hz)
    series, shunt = resistance + s * inertance, s * compliance
    return 1 / (1 + series * shunt + np.sqrt(series) * np.sqrt(shunt))
