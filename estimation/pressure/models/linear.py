"""BP = A·T + B by least squares, for SBP and DBP apart (Barvík's thesis, chapter 2)."""

from collections.abc import Sequence
from statistics import linear_regression

from estimation.errors import NoResult
from estimation.pressure.features import Features
from estimation.pressure.model import CalibrationPoint, Formula, ModelSettings, diastolic, systolic

LEAST_SPREAD_S = 0.002  # below this, the error of timing decides the slope
STEEPEST_MMHG_PER_MS = 5.0  # twice what γ = 0.017 gives at a transit time as short as 50 ms


def fit(points: Sequence[CalibrationPoint], settings: ModelSettings) -> Formula:
    sbp_slope, sbp_intercept = _line(systolic(points), "SBP")
    # DBP has no such test: in exercise it can truly fall while arrival time shortens.
    if sbp_slope >= 0:
        raise NoResult(
            "In the calibration readings SBP does not fall as arrival time lengthens, which it does in an artery. "
            "Add readings over a wider range of pressure, or use Chen's model."
        )
    pairs = diastolic(points)
    dbp_line = _line(pairs, "DBP") if len(pairs) > 1 else None

    def formula(features: Features) -> tuple[float, float | None]:
        dbp = dbp_line[0] * features.arrival_s + dbp_line[1] if dbp_line else None
        return sbp_slope * features.arrival_s + sbp_intercept, dbp

    return formula


def _line(pairs: list[tuple[float, float]], name: str) -> tuple[float, float]:
    arrivals_s, pressures = zip(*pairs, strict=True)
    spread_s = max(arrivals_s) - min(arrivals_s)
    if spread_s < LEAST_SPREAD_S:
        raise NoResult(
            f"The arrival times at the {name} calibration readings differ by only {1000 * spread_s:.1f} ms, and a line "
            f"needs {1000 * LEAST_SPREAD_S:g} ms. Add a reading at another pressure, or use Chen's model."
        )
    slope, intercept = linear_regression(arrivals_s, pressures)
    if abs(slope) / 1000 > STEEPEST_MMHG_PER_MS:
        raise NoResult(
            f"The calibration readings make {name} change by {abs(slope) / 1000:.1f} mmHg for each ms of arrival time; "
            f"more than {STEEPEST_MMHG_PER_MS:g} is not credible. Add readings, or use Chen's model."
        )
    return slope, intercept
