"""The table of pressure models."""

import math

from estimation.pressure.model import Model
from estimation.pressure.models import auto, chen, ding, gesche, huynh, poon
from estimation.pressure.models.regression import DIASTOLIC_TIME, HEART_RATE, PREVIOUS_BP, Regression


def _fitted(label: str, terms: str, regression: Regression) -> Model:
    description = f"Fits SBP and DBP to {terms} by least squares, over every calibration reading so far."
    return Model(label, description, regression.fit, minimum_readings=3 if regression.covariate else 2, refits=True)


MODELS: dict[str, Model] = {
    "auto": Model(
        "Automatic",
        "Starts from a modest physiological slope of pressure on arrival time, and lets the readings move it.",
        auto.fit,
        refits=True,
    ),
    "linear": _fitted("Linear", "arrival time", Regression()),
    "logarithmic": _fitted("Logarithmic", "the logarithm of arrival time", Regression(math.log)),
    "inverse": _fitted("Inverse", "the inverse of arrival time", Regression(lambda time_s: 1 / time_s)),
    "inverse-square": _fitted(
        "Inverse square", "the inverse square of arrival time", Regression(lambda time_s: time_s**-2)
    ),
    "heart-rate": _fitted("Heart rate", "arrival time and heart rate", Regression(covariate=HEART_RATE)),
    "diastolic-time": _fitted(
        "Diastolic time", "arrival time and the length of diastole", Regression(covariate=DIASTOLIC_TIME)
    ),
    "previous-bp": _fitted(
        "Previous BP", "arrival time and the previous calibration reading", Regression(covariate=PREVIOUS_BP)
    ),
    "chen": Model(
        "Chen",
        "Moves SBP and DBP together, in proportion to the relative change in arrival time.",
        chen.fit,
        settings=("gamma_per_mmhg",),
    ),
    "poon": Model(
        "Poon",
        "Takes mean pressure from the logarithm of arrival time, and pulse pressure from its inverse square.",
        poon.fit,
        settings=("gamma_per_mmhg",),
    ),
    "ding2016": Model(
        "Ding 2016",
        "Takes DBP from the intensity ratio of an unfiltered optical pulse, and pulse pressure from arrival time.",
        ding.fit_2016,
    ),
    "ding2017": Model(
        "Ding 2017",
        "Takes MAP from the intensity ratio of an unfiltered optical pulse, and pulse pressure from it and timing.",
        ding.fit_2017,
    ),
    "huynh": Model(
        "Huynh",
        "Takes SBP and DBP from the extremes of an impedance pulse in ohms, and from the speed of the pulse.",
        huynh.fit,
        settings=("distance_m",),
    ),
    "gesche": Model(
        "Gesche",
        "Takes SBP alone from an empirical curve of the speed of the pulse, worked out from the subject's height.",
        gesche.fit,
        settings=("height_cm",),
    ),
}
DEFAULT_MODEL = "auto"
