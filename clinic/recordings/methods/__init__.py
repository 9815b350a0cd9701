"""The built-in methods that a study can add as devices: one file and one line each."""

from clinic.recordings.methods import doppler, pwv_group_pep, transit_pressure
from clinic.recordings.methods.method import Method, Setting

METHODS: dict[str, Method] = {
    method.key: method
    for method in (
        pwv_group_pep.METHOD,
        *transit_pressure.METHODS,
        doppler.PUBLISHED,
        doppler.CALIBRATED,
    )
}

__all__ = ["METHODS", "Method", "Setting"]
