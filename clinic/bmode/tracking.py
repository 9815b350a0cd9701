"""What the worker does with a clip."""

from clinic.jobs.runner import Store
from clinic.recordings.models import Analysis


def run(analysis: Analysis) -> Store:
    raise NotImplementedError
