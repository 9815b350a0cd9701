"""The settings of a simulated test bench, and the circuit that they make."""

import math
from dataclasses import dataclass, field
from itertools import product

from estimation.errors import InputError
from estimation.simulation.segment import Circuit, Windkessel
from estimation.simulation.valve import Valve
from estimation.stiffness.elasticity import modulus_pa, moens_korteweg

DENSITY_KG_M3 = 1000.0
PA_PER_MMHG = 133.322


@dataclass(frozen=True, slots=True)
class StrokeStep:
    """Every stroke that starts at or after `at_s` has this volume."""

    at_s: float
    stroke_ml: float


@dataclass(frozen=True, slots=True)
class Bench:
    """A silicone tube between a pump and a Windkessel, with a sensor site at each end."""

    wall_mm: float
    shore_a: float
    stroke_ml: float
    rate_per_min: float
    bore_mm: float = 10.0
    length_mm: float = 300.0
    chamber_ml_mmhg: float = 0.1
    load_ml_mmhg: float = 2.0
    inlet_share: float = 1.0  # the load's inlet resistance ÷ the tube's impedance
    valve: Valve = field(default_factory=Valve)
    step: StrokeStep | None = None

    def __post_init__(self) -> None:
        sizes = (self.wall_mm, self.bore_mm, self.length_mm, self.stroke_ml, self.chamber_ml_mmhg, self.load_ml_mmhg)
        if not all(0 < size < math.inf for size in (*sizes, self.inlet_share, self.valve.mean_mmhg)):
            raise InputError("A bench needs sizes, a stroke volume, compliances, an inlet and a pressure above zero.")
        if not 25 <= self.rate_per_min <= 220:
            raise InputError("A bench's pump must run at 25 to 220 strokes a minute.")
        if self.step and not (0 <= self.step.at_s < math.inf and 0 < self.step.stroke_ml < math.inf):
            raise InputError("A step needs a time of zero or more, and a stroke volume above zero.")

    @property
    def pwv_m_s(self) -> float:
        """By Moens–Korteweg, with Ruess's modulus."""
        modulus = modulus_pa(self.shore_a, conversion="ruess")
        wall_m, bore_m = self.wall_mm / 1000, self.bore_mm / 1000
        return float(moens_korteweg(modulus, wall_m=wall_m, bore_m=bore_m, density_kg_m3=DENSITY_KG_M3))

    @property
    def circuit(self) -> Circuit:
        """With the valve where it holds the mean pressure before any step."""
        area_m2 = math.pi * (self.bore_mm / 2000) ** 2
        impedance = DENSITY_KG_M3 * self.pwv_m_s / area_m2 / PA_PER_MMHG / 1e6
        inlet, flow_ml_s = self.inlet_share * impedance, self.stroke_ml * self.rate_per_min / 60
        valve = self.valve.mean_mmhg / flow_ml_s - inlet
        if valve < 1 / self.valve.widest:
            raise InputError(
                f"The valve cannot hold {self.valve.mean_mmhg:g} mmHg: wide open, this tube and flow give "
                f"{flow_ml_s * (inlet + 1 / self.valve.widest):.0f} mmHg. Raise the pressure or lower the flow."
            )
        load = Windkessel(inlet, self.load_ml_mmhg, valve)
        return Circuit(self.chamber_ml_mmhg, impedance, self.length_mm / 1000 / self.pwv_m_s, load)


# Barvík's 15 tubes, each at two stroke volumes and three rates.
THESIS_SETTINGS = tuple(
    Bench(wall_mm, shore_a, stroke_ml, rate_per_min)
    for wall_mm, shore_a, stroke_ml, rate_per_min in product((1, 1.5, 2), (10, 20, 30, 40, 50), (10, 20), (40, 60, 80))
)
