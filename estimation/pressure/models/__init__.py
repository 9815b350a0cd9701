"""The table of pressure models: one file and one line each."""

from estimation.pressure.model import Model
from estimation.pressure.models import chen, linear

MODELS: dict[str, Model] = {
    "chen": Model("Chen", minimum_readings=1, fit=chen.fit),
    "linear": Model("Linear", minimum_readings=2, fit=linear.fit),
}
DEFAULT_MODEL = "chen"
