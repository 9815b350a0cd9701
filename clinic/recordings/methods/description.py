"""A device's method in a sentence or two, for the report."""

from clinic.recordings.methods.catalogue import METHODS
from clinic.studies.models import Device


def describe(device: Device) -> str:
    """The method, its settings and its calibration scheme. Empty for hardware."""
    method = METHODS.get(device.method)
    if method is None:
        return ""
    values = method.settings_with(device.settings)
    settings = "; ".join(f"{setting.label} = {values[setting.name]:.10g}" for setting in method.settings)
    scheme = method.training.describe(device) if method.training else method.calibration(device.study)
    return f"Built-in method: {method.label}{f', with {settings}' if settings else ''}. {scheme}"
