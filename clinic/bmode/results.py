"""Reading what tracking found."""

from clinic.recordings.models import Analysis


def diameters_mm(tracking: Analysis) -> tuple[float, float]:
    raise NotImplementedError
