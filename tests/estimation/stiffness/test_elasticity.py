import math

import pytest

from estimation.errors import InputError
from estimation.stiffness.elasticity import modulus_pa, moens_korteweg

COLUMNS = ("dma", "gent", "rda", "ruess", "secant")
TABLE_5_8_MPA = {
    10: (0.45, 0.41, 0.29, 0.67, 0.28),
    20: (0.88, 0.73, 0.51, 0.84, 0.48),
    30: (1.69, 1.14, 0.92, 1.07, 0.82),
    40: (3.26, 1.69, 1.64, 1.35, 1.41),
    50: (6.29, 2.46, 2.93, 1.71, 2.41),
}
TABLE_5_9_M_S = {
    (1, 10): (6.74, 6.42, 5.36, 8.17, 5.27),
    (1, 20): (9.36, 8.56, 7.17, 9.18, 6.90),
    (1, 30): (13.00, 10.69, 9.58, 10.33, 9.04),
    (1, 40): (18.05, 13.00, 12.80, 11.62, 11.85),
    (1, 50): (25.07, 15.67, 17.11, 13.06, 15.54),
    (1.5, 10): (8.25, 7.87, 6.57, 10.00, 6.45),
    (1.5, 20): (11.46, 10.48, 8.78, 11.25, 8.45),
    (1.5, 30): (15.92, 13.09, 11.73, 12.65, 11.08),
    (1.5, 40): (22.11, 15.92, 15.68, 14.23, 14.52),
    (1.5, 50): (30.71, 19.19, 20.96, 16.00, 19.03),
    (2, 10): (9.53, 9.08, 7.59, 11.55, 7.45),
    (2, 20): (13.24, 12.10, 10.14, 12.99, 9.76),
    (2, 30): (18.38, 15.12, 13.55, 14.61, 12.79),
    (2, 40): (25.53, 18.38, 18.11, 16.43, 16.76),
    (2, 50): (35.46, 22.16, 24.20, 18.48, 21.97),
}


@pytest.mark.parametrize("shore_a", TABLE_5_8_MPA)
def test_the_moduli_are_those_of_barviks_table_5_8(shore_a):
    assert tuple(round(modulus_pa(shore_a, name) / 1e6, 2) for name in COLUMNS) == TABLE_5_8_MPA[shore_a]


@pytest.mark.parametrize(("wall_mm", "shore_a"), TABLE_5_9_M_S)
def test_the_velocities_are_those_of_barviks_table_5_9(wall_mm, shore_a):
    found = [moens_korteweg(modulus_pa(shore_a, name), wall_m=wall_mm / 1000, bore_m=0.01) for name in COLUMNS]
    assert tuple(round(value, 2) for value in found) == TABLE_5_9_M_S[wall_mm, shore_a]


@pytest.mark.parametrize("shore_a", [-1, 100, math.nan])
def test_a_hardness_off_the_scale_is_refused(shore_a):
    with pytest.raises(InputError, match="Shore A"):
        modulus_pa(shore_a, "gent")


def test_an_unknown_conversion_is_refused_with_the_choices():
    with pytest.raises(InputError, match="ruess"):
        modulus_pa(30, "other")


def test_a_tube_without_a_bore_is_refused():
    with pytest.raises(InputError, match="bore"):
        moens_korteweg(1e6, wall_m=0.001, bore_m=0)
