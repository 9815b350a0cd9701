"""How far each form of Doppler pressure depends on the wall's thickness and the blood's density."""

from dataclasses import dataclass
from typing import Literal

from estimation.ultrasound.doppler_pressure import PUBLISHED, DopplerConstants, sensitivity_mmhg

Form = Literal["published", "calibrated", "cohort"]
_WHERE_THEY_CANCEL = {
    "calibrated": ("in the calibration", "A real change since the calibration"),
    "cohort": ("when E0 is fitted", "A real difference between this subject and the cohort"),
}


@dataclass(frozen=True, slots=True)
class Sensitivity:
    """The change in the result, in mmHg, when the value assumed for each constant rises by the share `change`."""

    change: float
    wall_mmhg: float
    density_mmhg: float
    note: str


def form_sensitivity(form: Form, *, change: float = 0.1, constants: DopplerConstants = PUBLISHED) -> Sensitivity:
    wall = sensitivity_mmhg(wall_change=change, constants=constants)
    density = sensitivity_mmhg(density_change=change, constants=constants)
    sizes = f"{wall:+.1f} mmHg for {100 * change:+g} % in wall thickness, and {density:+.1f} mmHg in blood density"
    if form == "published":
        return Sensitivity(change, wall, density, f"The result moves by {sizes}.")
    where, unseen = _WHERE_THEY_CANCEL[form]
    note = (
        f"The values assumed for wall thickness and blood density cancel {where}. "
        f"{unseen} does not cancel, and goes unseen: {sizes}."
    )
    return Sensitivity(change, 0.0, 0.0, note)
