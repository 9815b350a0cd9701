"""The table of methods, in the order in which they are offered."""

from clinic.bmode import methods as bmode
from clinic.recordings.methods import (
    doppler,
    doppler_cohort,
    pwv_group_pep,
    pwv_indirect,
    pwv_measured_pep,
    transit_pressure,
    two_site,
)
from clinic.recordings.methods.method import Method
from clinic.stiffness import methods as stiffness

METHODS: dict[str, Method] = {
    method.key: method
    for method in (
        *transit_pressure.METHODS,
        two_site.SAMEEN,
        pwv_group_pep.METHOD,
        pwv_measured_pep.METHOD,
        pwv_indirect.METHOD,
        two_site.FOOT,
        two_site.ARX,
        doppler.PUBLISHED,
        doppler.CALIBRATED,
        doppler_cohort.COHORT,
        *bmode.METHODS,
        stiffness.SINGLE_SITE,
    )
}
