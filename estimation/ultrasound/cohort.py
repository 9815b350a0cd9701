"""The cohort form of Doppler pressure: E0 is fitted on other subjects, so this one needs no cuff reading."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from statistics import fmean

from estimation.errors import NoResult
from estimation.pressure.physiology import Pressure, physiological
from estimation.ultrasound.doppler_pressure import PUBLISHED, DopplerConstants, formula_mmhg
from estimation.ultrasound.flow import Flow

FEWEST_SUBJECTS = 3


@dataclass(frozen=True, slots=True)
class Observation:
    """A subject's flows, and the reference pressure in mmHg that was taken with them."""

    subject: str
    systole: Flow
    diastole: Flow | None
    sbp: float
    dbp: float | None


@dataclass(frozen=True, slots=True)
class Cohort:
    systolic_modulus_pa: float
    diastolic_modulus_pa: float | None  # None where too few subjects have forward flow in diastole and a DBP
    subjects: int
    constants: DopplerConstants = PUBLISHED


def fit_cohort(observations: Iterable[Observation], constants: DopplerConstants = PUBLISHED) -> Cohort:
    """Least squares in mmHg, each subject weighing the same. Leave out the subject whose pressure is wanted.

    An observation whose flow or pressure is outside physiology is not used.
    """
    systolic: dict[str, list[float]] = defaultdict(list)
    diastolic: dict[str, list[float]] = defaultdict(list)
    for each in observations:
        try:
            physiological(each.sbp, each.dbp, source="The reference")
            error_mmhg = formula_mmhg(each.systole, "systolic", constants) - each.sbp
            systolic[each.subject].append(error_mmhg)
            if each.diastole and each.dbp is not None:
                error_mmhg = formula_mmhg(each.diastole, "diastolic", constants) - each.dbp
                diastolic[each.subject].append(error_mmhg)
        except NoResult:
            continue
    if len(systolic) < FEWEST_SUBJECTS:
        raise NoResult(
            f"The cohort form needs at least {FEWEST_SUBJECTS} other subjects with a usable Doppler measurement and "
            f"a reference pressure, and has {len(systolic)}."
        )

    def modulus_pa(errors_mmhg: dict[str, list[float]]) -> float:
        return constants.modulus_pa * math.exp(constants.alpha_per_mmhg * fmean(map(fmean, errors_mmhg.values())))

    diastolic_pa = modulus_pa(diastolic) if len(diastolic) >= FEWEST_SUBJECTS else None
    return Cohort(modulus_pa(systolic), diastolic_pa, len(systolic), constants)


def cohort_pressure(systole: Flow, diastole: Flow | None, cohort: Cohort) -> Pressure:
    """SBP alone where this subject or the cohort has no diastolic flow."""
    sbp = formula_mmhg(systole, "systolic", replace(cohort.constants, modulus_pa=cohort.systolic_modulus_pa))
    dbp = None
    if diastole and cohort.diastolic_modulus_pa:
        dbp = formula_mmhg(diastole, "diastolic", replace(cohort.constants, modulus_pa=cohort.diastolic_modulus_pa))
    return physiological(sbp, dbp, source="The cohort Doppler formula")
