"""A circulation with known truth, for tests and the demo."""

from estimation.simulation.export import to_csv
from estimation.simulation.person import Person
from estimation.simulation.session import Simulated, simulate

__all__ = ["Person", "Simulated", "simulate", "to_csv"]
