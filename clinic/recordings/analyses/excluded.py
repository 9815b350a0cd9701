"""Saying so where a result was lost in an excluded stretch.

The reason that was typed for the exclusion is not repeated, since these sentences reach sponsors in reports.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from clinic.recordings.models import Analysis

EXCLUDED = "Signal that it needs was excluded."
Spans = Sequence[Sequence[float]]


def excluded_spans_s(inputs: Mapping[str, Any]) -> Spans:
    """What was taken out of the channels that an analysis read, itself or through its groundwork."""
    groundwork = Analysis.objects.filter(pk__in=[pk for name in ("beats", "shape") if (pk := inputs.get(name))])
    sources = [inputs, *groundwork.values_list("inputs", flat=True)]
    return [span for source in sources for spans in source.get("exclusions", {}).values() for span in spans]


def explained(reason: str, spans_s: Spans, start_s: float, end_s: float) -> str:
    touched = any(first_s < end_s and start_s < last_s for first_s, last_s in spans_s)
    return f"{EXCLUDED} {reason}" if touched and EXCLUDED not in reason else reason
