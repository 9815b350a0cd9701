"""A circulation with known truth, for tests and the demo."""

from estimation.simulation.bench import PRESSURE_SENSOR, VOLUME_SENSOR, BenchRun, run_bench
from estimation.simulation.export import to_csv
from estimation.simulation.person import Person
from estimation.simulation.rig import THESIS_SETTINGS, Bench, StrokeStep
from estimation.simulation.segment import rlc_transfer
from estimation.simulation.session import Simulated, simulate
from estimation.simulation.valve import Valve

__all__ = [
    "PRESSURE_SENSOR",
    "THESIS_SETTINGS",
    "VOLUME_SENSOR",
    "Bench",
    "BenchRun",
    "Person",
    "Simulated",
    "StrokeStep",
    "Valve",
    "rlc_transfer",
    "run_bench",
    "simulate",
    "to_csv",
]
