import math
from itertools import product

import pytest

from estimation.errors import NoResult
from estimation.stiffness.hardness import estimate_tube, train_hardness
from estimation.stiffness.single_site import Sample


def water_hammer(wall_mm, shore_a, stroke_ml):
    """A pulse whose height is proportional to flow and wave speed."""
    amplitude = stroke_ml * math.sqrt(wall_mm * math.exp(0.0235 * shore_a))
    timings = {"rate_per_min": 60, "crest_ms": 150, "systole_ms": 300}
    return {"wall_mm": wall_mm, "stroke_ml": stroke_ml, "amplitude": amplitude, **timings}


def without_30_shore_a(kind):
    settings = product((1, 1.5, 2), (10, 20, 40, 50), (10, 20))
    return train_hardness([Sample(str(row[:2]), water_hammer(*row), row[1]) for row in settings], kind=kind)


@pytest.mark.parametrize("kind", ["linear", "anfis"])
def test_an_unseen_hardness_gives_its_row_of_barviks_table_5_9(kind):
    found = estimate_tube(without_30_shore_a(kind), water_hammer(1.5, 30, 10), bore_mm=10)
    expected = {"dma": 15.92, "gent": 13.09, "rda": 11.73, "ruess": 12.65, "secant": 11.08}
    assert found.shore_a == pytest.approx(30, abs=0.05)
    assert found.pwv_m_s == pytest.approx(expected, abs=0.02)
    assert found.outside_range == ()


def test_a_thinner_wall_than_any_in_training_is_flagged():
    found = estimate_tube(without_30_shore_a("linear"), water_hammer(0.8, 30, 15), bore_mm=10)
    assert found.outside_range == ("wall_mm",)


def test_a_pulse_without_height_gives_no_result():
    with pytest.raises(NoResult, match="amplitude"):
        estimate_tube(without_30_shore_a("linear"), {**water_hammer(1, 30, 10), "amplitude": 0}, bore_mm=10)
