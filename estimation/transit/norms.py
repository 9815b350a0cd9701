"""Population values, as given by Antsiperov, Mansurov and Bugaev."""

from bisect import bisect_right
from dataclasses import dataclass

from estimation.errors import InputError

OLDEST_YEARS = 125


@dataclass(frozen=True)
class Pep:
    """A pre-ejection period to take off arrival time: a group's at rest, or with the group "measured" one's own."""

    group: str
    mean_s: float
    sd_s: float


@dataclass(frozen=True)
class AgeBand:
    """Carotid–femoral PWV in healthy people. Low and high are the mean ± 2 SD."""

    label: str
    mean_m_s: float
    low_m_s: float
    high_m_s: float
    median_m_s: float
    p10_m_s: float
    p90_m_s: float


BAND_STARTS_YEARS = (30, 40, 50, 60, 70)
AGE_BANDS = (
    AgeBand("under 30", 6.2, 4.7, 7.6, 6.1, 5.3, 7.1),
    AgeBand("30–39", 6.5, 3.8, 9.2, 6.4, 5.2, 8.0),
    AgeBand("40–49", 7.2, 4.6, 9.8, 6.9, 5.9, 8.6),
    AgeBand("50–59", 8.3, 4.5, 12.1, 8.1, 6.3, 10.0),
    AgeBand("60–69", 10.3, 5.5, 15.0, 9.7, 7.9, 13.1),
    AgeBand("70 and over", 10.9, 5.5, 16.3, 10.6, 8.0, 14.6),
)


def group_pep(age: float, *, risk_factors: bool) -> Pep:
    """Risk factors are hypertension, dyslipidaemia, kidney failure, diabetes and past infarction."""
    _check_age(age)
    if risk_factors:
        return Pep("C", 0.0576, 0.0116)
    return Pep("A", 0.0585, 0.0130) if age < 50 else Pep("B", 0.0524, 0.0119)


def age_band(age: float) -> AgeBand:
    _check_age(age)
    return AGE_BANDS[bisect_right(BAND_STARTS_YEARS, age)]


def _check_age(age: float) -> None:
    if not 0 <= age <= OLDEST_YEARS:
        raise InputError(f"The age must be from 0 to {OLDEST_YEARS} years; it is {age:g}.")
