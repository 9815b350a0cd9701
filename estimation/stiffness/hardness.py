"""A bench tube's PWV from one sensor: pulse features → hardness → modulus → Moens–Korteweg."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from estimation.stiffness.elasticity import CONVERSIONS, modulus_pa, moens_korteweg
from estimation.stiffness.single_site import Sample, train
from estimation.stiffness.trained import TrainedModel, present

# Barvík's six (Figure 5.4): three settings of the bench and three features of the pulse.
INPUTS = ("stroke_ml", "rate_per_min", "wall_mm", "crest_ms", "systole_ms", "amplitude")


@dataclass(frozen=True)
class TubeEstimate:
    shore_a: float
    pwv_m_s: Mapping[str, float]  # by each conversion
    outside_range: tuple[str, ...]


def logarithms(features: Mapping[str, float | None]) -> dict[str, float]:
    """Pulse pressure is close to a product of powers of stroke, wall and modulus, and hardness to a log of modulus."""
    return {f"log_{name}": math.log(value) for name, value in present(features).items() if value > 0}


def train_hardness(samples: Iterable[Sample], *, kind: str = "linear") -> TrainedModel:
    """Each sample names its tube as the subject, has `INPUTS` among its features, and Shore A as its target."""
    logged = [replace(sample, features=logarithms(sample.features)) for sample in samples]
    return train(logged, kind=kind, features=[f"log_{name}" for name in INPUTS], quantity="hardness")


def estimate_tube(model: TrainedModel, features: Mapping[str, float | None], *, bore_mm: float) -> TubeEstimate:
    """`model` comes from `train_hardness`, on tubes of this bore."""
    hardness = model.predict(logarithms(features))
    wall_m = present(features)["wall_mm"] / 1000
    velocities = {
        name: moens_korteweg(modulus_pa(hardness.value, name), wall_m=wall_m, bore_m=bore_mm / 1000)
        for name in CONVERSIONS
    }
    return TubeEstimate(hardness.value, velocities, tuple(name.removeprefix("log_") for name in hardness.outside_range))
