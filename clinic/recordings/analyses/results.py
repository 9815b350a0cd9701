"""Storing what an analysis found. Both run in the transaction that ends it."""

from collections.abc import Sequence
from typing import Any

from clinic.audit import trail
from clinic.jobs.models import State
from clinic.recordings.models import Analysis
from clinic.studies.models import CuffReference, DeviceEstimate


def save_outcome(analysis: Analysis, *, warnings: Sequence[str], refusal: str = "", **fields: Any) -> None:
    """With a `refusal` the analysis ends with no result, but keeps what it found on the way."""
    if refusal:
        fields |= {"state": State.NO_RESULT, "reason": refusal}
    Analysis.objects.filter(pk=analysis.pk).update(warnings=list(dict.fromkeys(warnings)), **fields)


def save_readings(analysis: Analysis, readings: Sequence[CuffReference] | Sequence[DeviceEstimate]) -> None:
    if not readings:
        return
    for reading in readings:
        reading.analysis, reading.session = analysis, analysis.session
    model: Any = type(readings[0])
    model.objects.bulk_create(readings)
    trail.log_created(readings, study=analysis.study, by=None)
