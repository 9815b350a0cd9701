"""Ding's two models, which add the pulse's intensity ratio. Equations 2.28 and 2.29 of Barvík's thesis drop PP0."""

from collections.abc import Sequence

from estimation.errors import NoResult
from estimation.pressure.features import Features
from estimation.pressure.model import CalibrationPoint, Formula, ModelSettings, arrival_s, mean_of, whole_readings
from estimation.pressure.physiology import mean_pressure


def fit_2016(points: Sequence[CalibrationPoint], settings: ModelSettings) -> Formula:
    points, sbp0, dbp0 = whole_readings(points)
    t0_s, pir0 = mean_of(points, arrival_s), mean_of(points, _pir)

    def formula(features: Features) -> tuple[float, float]:
        dbp = dbp0 * pir0 / _pir(features)
        return dbp + (sbp0 - dbp0) * (t0_s / features.arrival_s) ** 2, dbp

    return formula


def fit_2017(points: Sequence[CalibrationPoint], settings: ModelSettings) -> Formula:
    points, sbp0, dbp0 = whole_readings(points)
    t0_s, pir0 = mean_of(points, arrival_s), mean_of(points, _pir)

    def formula(features: Features) -> tuple[float, float]:
        widening = _pir(features) / pir0
        mean = mean_pressure(sbp0, dbp0) / widening
        pulse = (sbp0 - dbp0) * widening * (t0_s / features.arrival_s) ** 2
        return mean + 2 * pulse / 3, mean - pulse / 3

    return formula


def _pir(features: Features) -> float:
    if features.intensity_ratio is None:
        raise NoResult(
            "Ding's models need an optical pulse that keeps its steady (DC) level, and this pulse is filtered, "
            "rescaled or not optical. Record the raw light intensity, or use another model."
        )
    return features.intensity_ratio
