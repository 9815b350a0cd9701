"""Single-site PWV on Barvík's 90 bench settings, simulated with sensor noise."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from estimation.simulation import THESIS_SETTINGS, run_bench
from estimation.stiffness.elasticity import CONVERSIONS, modulus_pa, moens_korteweg
from estimation.stiffness.fitting import FITTERS, fit
from estimation.stiffness.hardness import INPUTS, logarithms
from estimation.stiffness.regression import Array, Rows
from estimation.stiffness.shape import analyse_shape
from estimation.stiffness.trained import present

DURATION_S = 20
NOISE = 0.02  # SD, as a share of the pulse
UNKNOWN_SPREAD = 0.05  # SD of each tube's sensor gain and load, in the less tidy bench
SENSORS = ("Proximal pressure", "Distal pressure", "Proximal volume", "Distal volume")
MEAN = "mean"
HARDNESS = np.array([bench.shore_a for bench in THESIS_SETTINGS], dtype=float)
WALLS_MM = np.array([bench.wall_mm for bench in THESIS_SETTINGS])
TUBES = np.unique(np.column_stack([WALLS_MM, HARDNESS]), axis=0, return_inverse=True)[1]
SPLITS = {
    "at random": np.random.default_rng(0).permutation(len(TUBES)) % 4,  # 75 % to 25 %, as in the thesis
    "by tube": TUBES,
    "by hardness": HARDNESS,
}

Measured = Sequence[Mapping[str, float]]


@dataclass(frozen=True)
class Case:
    title: str
    measured: Measured
    inputs: Sequence[str] = tuple(f"log_{name}" for name in INPUTS)


def measure(sensors: Sequence[str], spread: float = 0.0) -> dict[str, list[dict[str, float]]]:
    """Each sensor's features at each setting, taken from that sensor alone."""
    gains, inlets, chambers = 1 + np.random.default_rng(1).normal(0, spread, (3, TUBES.max() + 1))
    measured: dict[str, list[dict[str, float]]] = {sensor: [] for sensor in sensors}
    for seed, (bench, tube) in enumerate(zip(THESIS_SETTINGS, TUBES, strict=True)):
        inlet_share, chamber_ml_mmhg = bench.inlet_share * inlets[tube], bench.chamber_ml_mmhg * chambers[tube]
        built = replace(bench, inlet_share=inlet_share, chamber_ml_mmhg=chamber_ml_mmhg)
        recording = run_bench(built, duration_s=DURATION_S, seed=seed, noise=NOISE).recording
        settings = {"stroke_ml": bench.stroke_ml, "rate_per_min": bench.rate_per_min, "wall_mm": bench.wall_mm}
        for sensor in sensors:
            shape = analyse_shape(recording.channel(sensor).adjusted(gain=gains[tube]))
            features = present({**shape.medians, **settings})
            measured[sensor].append(features | logarithms(features))
    return measured


def held_out_hardness(case: Case, kind: str, groups: np.ndarray) -> Array:
    """Every setting's estimate, from a model that chose everything without that setting's group."""
    rows = Rows(np.array([[row[name] for name in case.inputs] for row in case.measured]), HARDNESS, TUBES)
    estimates = np.empty(len(HARDNESS))
    for group in np.unique(groups):
        held = groups == group
        kept = rows.take(~held)
        estimates[held] = kept.targets.mean() if kind == MEAN else fit(kept, kind).predict(rows.inputs[held])
    return estimates


def velocities(shore_a: Array, conversion: str = "ruess") -> Array:
    """An estimate off the scale counts as the scale's end, so that no bad estimate drops out of the error."""
    moduli = (modulus_pa(value, conversion) for value in np.clip(shore_a, 0, 95))
    return np.array(
        [
            moens_korteweg(modulus, wall_m=bench.wall_mm / 1000, bore_m=bench.bore_mm / 1000)
            for modulus, bench in zip(moduli, THESIS_SETTINGS, strict=True)
        ]
    )


def r_squared(estimates: Array, truth: Array) -> float:
    return float(1 - np.mean((estimates - truth) ** 2) / truth.var())


def pwv_error(shore_a: Array, conversion: str = "ruess") -> Array:
    return velocities(shore_a, conversion) - [bench.pwv_m_s for bench in THESIS_SETTINGS]


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


def other_cases(measured: Mapping[str, Measured]) -> Iterator[Case]:
    first = SENSORS[0]
    yield from (Case(sensor, measured[sensor]) for sensor in SENSORS[1:])
    yield Case("No logarithms", measured[first], INPUTS)
    yield Case("No amplitude", measured[first], [f"log_{name}" for name in INPUTS if name != "amplitude"])
    yield Case("Settings alone", measured[first], [f"log_{name}" for name in INPUTS[:3]])
    yield Case(f"Gain and load vary {UNKNOWN_SPREAD:.0%}", measure([first], UNKNOWN_SPREAD)[first])


def main() -> None:
    measured = measure(SENSORS)
    headline = Case(SENSORS[0], measured[SENSORS[0]])
    print(f"SIMULATED: {len(TUBES)} settings, {DURATION_S} s each, noise {NOISE:.0%}. {headline.title} alone.")
    print(f"{'Split':13}{'Model':8}{'R² hardness':>12}{'R² PWV':>8}{'RMSE m/s':>10}{'Worst m/s':>11}")
    for split, groups in SPLITS.items():
        for kind in (*FITTERS, MEAN):
            shore_a = held_out_hardness(headline, kind, groups)
            error, pwv_r_squared = pwv_error(shore_a), r_squared(velocities(shore_a), velocities(HARDNESS))
            figures = f"{r_squared(shore_a, HARDNESS):12.3f}{pwv_r_squared:8.3f}{rms(error):10.2f}"
            print(f"{split:13}{kind:8}{figures}{np.abs(error).max():11.2f}")

    print("\nBy tube: R² of hardness, and PWV RMSE in m/s")
    for case in other_cases(measured):
        found = {kind: held_out_hardness(case, kind, TUBES) for kind in FITTERS}
        cells = (f"{kind} {r_squared(each, HARDNESS):6.3f} {rms(pwv_error(each)):5.2f}" for kind, each in found.items())
        print(f"{case.title:24}", *cells, sep="   ")

    print("\nANFIS by tube: PWV RMSE in m/s by each conversion. The simulated wall follows Ruess's.")
    shore_a = held_out_hardness(headline, "anfis", TUBES)
    print(*(f"{name} {rms(pwv_error(shore_a, name)):.2f}" for name in CONVERSIONS), sep="   ")


if __name__ == "__main__":
    main()
