import numpy as np
import pytest

import validation
from estimation.errors import NoResult
from estimation.pressure import sameen_sbp
from validation.readings import Dataset, DeviceReading, Reference, Subject

# Sameen, Jaafar, Zahedi and Gan, Table 1.
TRANSIT_MS = [122, 126, 134, 130, 120, 128, 136, 132, 128, 137, 125, 129, 134, 131, 137, 122, 133]
CALCULATED = [127, 124, 119, 121, 128, 123, 117, 120, 123, 117, 125, 122, 119, 121, 117, 127, 119]
CUFF = [123, 123, 122, 118, 125, 120, 127, 128, 129, 118, 129, 128, 115, 120, 122, 132, 124]


def test_the_papers_calculated_column_lies_just_below_its_equation():
    excess = np.array([sameen_sbp(ms / 1000) for ms in TRANSIT_MS]) - CALCULATED
    assert (excess.min(), excess.max()) == pytest.approx((0.6, 1.4), abs=0.05)


def test_the_equation_explains_little_of_the_cuffs_variance():
    sbp = [sameen_sbp(ms / 1000) for ms in TRANSIT_MS]
    assert np.corrcoef(sbp, CALCULATED)[0, 1] ** 2 > 0.98
    assert np.corrcoef(sbp, CUFF)[0, 1] ** 2 == pytest.approx(0.19, abs=0.005)


def test_table_1_agrees_closely_but_cannot_pass_with_17_subjects():
    codes = [f"S{number}" for number in range(1, 18)]
    dataset = Dataset(
        tuple(map(Subject, codes)),
        tuple(Reference(code, code, sbp) for code, sbp in zip(codes, CUFF, strict=True)),
        tuple(DeviceReading(code, code, sbp, reference_id=code) for code, sbp in zip(codes, CALCULATED, strict=True)),
    )
    result = validation.evaluate(dataset, "aami-bhs")
    assert (result.sbp.mean, result.sbp.sd) == pytest.approx((-2.00, 4.54), abs=0.005)
    assert (result.sbp.within_5, result.sbp.within_10, result.sbp.within_15) == pytest.approx((1300 / 17, 100, 100))
    assert result.verdict == "incomplete"


@pytest.mark.parametrize("transit_s", [0, 0.3, float("nan")])
def test_a_transit_time_that_gives_no_pressure_is_refused(transit_s):
    with pytest.raises(NoResult):
        sameen_sbp(transit_s)
