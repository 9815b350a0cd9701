"""Chen's model: BP = BP0 − 2 (T − T0) / (γ T0). Equation 2.20 of Barvík's thesis has the wrong sign."""

from collections.abc import Sequence

from estimation.pressure.features import Features
from estimation.pressure.model import (
    CalibrationPoint,
    Formula,
    ModelSettings,
    arrival_s,
    mean_of,
    mean_reading,
    with_dbp,
)


def fit(points: Sequence[CalibrationPoint], settings: ModelSettings) -> Formula:
    sbp0, dbp0 = mean_reading(points)
    sbp_t0_s, dbp_t0_s = mean_of(points, arrival_s), mean_of(with_dbp(points) or points, arrival_s)

    def formula(features: Features) -> tuple[float, float | None]:
        def fall(t0_s: float) -> float:
            return 2 * (features.arrival_s - t0_s) / (settings.gamma_per_mmhg * t0_s)

        return sbp0 - fall(sbp_t0_s), None if dbp0 is None else dbp0 - fall(dbp_t0_s)

    return formula
