"""The job that measures the shape of a recording's pulse."""

from clinic.jobs.runner import Store
from clinic.recordings.analyses.results import save_outcome
from clinic.recordings.models import Analysis
from clinic.recordings.storage import load_channels
from estimation.stiffness.shape import analyse_shape


def run(analysis: Analysis) -> Store:
    """The beats come from the pulse alone, so that a model sees the same shape with or without an ECG."""
    shape = analyse_shape(load_channels(analysis.inputs)["pulse"], height_cm=analysis.inputs["subject"]["height_cm"])
    summary = shape.summary()
    return lambda: save_outcome(analysis, warnings=shape.warnings, summary=summary)
