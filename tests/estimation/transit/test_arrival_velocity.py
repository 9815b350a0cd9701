import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimation.beats import Beats
from estimation.errors import InputError, NoResult
from estimation.transit import Pep, age_band, group_pep, pwv_from_arrival, summarise_timing

GROUP_A = group_pep(25, risk_factors=False)
# Antsiperov, Mansurov and Bugaev, Table 3: age, risk factor, arrival in s, distance in m, PWV in m/s.
TABLE_3 = [
    (60, True, 0.1109, 0.70, 13.1),
    (25, False, 0.1425, 0.68, 8.1),
    (27, False, 0.1345, 0.66, 8.7),
    (50, False, 0.1151, 0.65, 10.4),
    (62, False, 0.1100, 0.68, 11.8),
    (56, True, 0.1103, 0.67, 12.7),
    (57, False, 0.1174, 0.68, 10.5),
    (22, False, 0.1558, 0.66, 6.8),
    (22, False, 0.1374, 0.66, 8.37),  # printed as 8.6, which its inputs do not give
    (30, False, 0.1311, 0.68, 9.4),
    (80, True, 0.1100, 0.66, 12.6),
    (61, False, 0.1060, 0.64, 11.9),  # printed with group C's PEP, but calculated with group B's
]


def table(arrivals_s, reason=""):
    count = len(arrivals_s)
    r_s = 0.8 * np.arange(count)
    foot_s, ones = r_s + arrivals_s, np.ones(count)
    return Beats(r_s, foot_s, foot_s, foot_s, ones, ones, 0.8 * ones, ones, np.resize(reason, count), 0.8 * count)


@pytest.mark.parametrize(("age", "risk_factors", "arrival_s", "distance_m", "expected"), TABLE_3)
def test_pwv_matches_antsiperovs_table_3(age, risk_factors, arrival_s, distance_m, expected):
    pwv = pwv_from_arrival(arrival_s, distance_m=distance_m, pep=group_pep(age, risk_factors=risk_factors))
    assert pwv.pwv_m_s == pytest.approx(expected, abs=0.05)


def test_the_range_is_that_of_one_sd_of_pep():
    pwv = pwv_from_arrival(0.1109, distance_m=0.7, pep=group_pep(60, risk_factors=True))
    assert (pwv.low_m_s, pwv.high_m_s) == pytest.approx((10.8, 16.8), abs=0.05)


def test_the_range_has_no_top_when_transit_is_within_one_sd_of_pep():
    assert pwv_from_arrival(0.07, distance_m=0.2, pep=Pep("A", 0.06, 0.013)).high_m_s is None


@given(speed=st.floats(3.1, 24.9), distance_m=st.floats(0.4, 1))
def test_a_known_speed_comes_back_inside_its_range(speed, distance_m):
    pwv = pwv_from_arrival(0.0585 + distance_m / speed, distance_m=distance_m, pep=GROUP_A)
    assert pwv.low_m_s < pwv.pwv_m_s == pytest.approx(speed)
    assert pwv.high_m_s > speed


@pytest.mark.parametrize(
    ("arrival_s", "distance_m", "reason"),
    [
        (0.0585, 0.7, "no longer than the pre-ejection"),
        (0.07, 0.7, "outside 3–25"),
        (0.35, 0.7, "outside 3–25"),
        (0.55, 1.7, "delayed"),
        (float("nan"), 0.7, "no arrival"),
    ],
)
def test_an_implausible_pwv_is_withheld_with_the_cause(arrival_s, distance_m, reason):
    with pytest.raises(NoResult, match=reason):
        pwv_from_arrival(arrival_s, distance_m=distance_m, pep=GROUP_A)


@pytest.mark.parametrize("value", [-1, 700, float("nan")])
def test_an_impossible_distance_or_age_is_refused(value):
    with pytest.raises(InputError, match="distance"):
        pwv_from_arrival(0.15, distance_m=value, pep=GROUP_A)
    with pytest.raises(InputError, match="age"):
        group_pep(value, risk_factors=False)


def test_groups_and_bands_change_on_the_birthday():
    assert [group_pep(age, risk_factors=False).group for age in (49.9, 50)] == ["A", "B"]
    assert [age_band(age).mean_m_s for age in (29.9, 30, 40, 50, 69, 70)] == [6.2, 6.5, 7.2, 8.3, 10.3, 10.9]


def test_the_lowest_and_highest_tenth_are_trimmed():
    timing = summarise_timing(table([0.05, *[0.19, 0.21] * 4, 0.6]))
    assert (timing.beats, timing.rr_s, timing.arrival_s) == pytest.approx((10, 0.8, 0.2))
    assert timing.arrival_sd_s == pytest.approx(0.01 * (8 / 7) ** 0.5)


def test_unusable_beats_are_left_out_with_the_intervals_beside_them():
    timing = summarise_timing(table([0.2, 0.2, 0.5] * 6, ["", "", "noisy pulse"]))
    assert (timing.beats, timing.arrival_s, timing.foot_interval_s) == pytest.approx((12, 0.2, 0.8))


def test_too_few_beats_give_the_reason():
    with pytest.raises(NoResult, match="too short"):
        summarise_timing(table([0.2] * 7))
    with pytest.raises(NoResult, match="noisy pulse"):
        summarise_timing(table([0.2] * 30, "noisy pulse"))
