"""From a silicone wall's hardness to its Young's modulus, and from the modulus to the pulse wave velocity."""

import math
from collections.abc import Callable, Mapping

from estimation.errors import InputError

# Shore A to MPa: Barvík's Table 5.2. It prints 53 for Gent's 56, but its Table 5.8 was computed with 56.
CONVERSIONS: Mapping[str, Callable[[float], float]] = {
    "dma": lambda shore_a: 0.2354 * math.exp(0.0657 * shore_a),
    "gent": lambda shore_a: 0.0981 * (56 + 7.62336 * shore_a) / (0.137505 * (254 - 2.54 * shore_a)),
    "rda": lambda shore_a: 0.1611 * math.exp(0.058 * shore_a),
    "ruess": lambda shore_a: math.exp(0.0235 * shore_a - 0.6403),
    "secant": lambda shore_a: 0.1614 * math.exp(0.0541 * shore_a),
}


def modulus_pa(shore_a: float, conversion: str = "ruess") -> float:
    """Young's modulus of silicone of this hardness."""
    if conversion not in CONVERSIONS:
        raise InputError(f"There is no conversion “{conversion}”. Choose from: {', '.join(CONVERSIONS)}.")
    if not 0 <= shore_a < 100:
        raise InputError(f"Hardness must be at least 0 and below 100 Shore A, not {shore_a:g}.")
    return CONVERSIONS[conversion](shore_a) * 1e6


def moens_korteweg(modulus_pa: float, *, wall_m: float, bore_m: float, density_kg_m3: float = 1000) -> float:
    """The wave speed in m/s in a thin-walled elastic tube. The bore is the inner diameter."""
    given = {"modulus": modulus_pa, "wall thickness": wall_m, "bore": bore_m, "density": density_kg_m3}
    for name, value in given.items():
        if not 0 < value < math.inf:
            raise InputError(f"The {name} must be a positive number, not {value:g}.")
    return math.sqrt(modulus_pa * wall_m / (density_kg_m3 * bore_m))
