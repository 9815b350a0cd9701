from enum import StrEnum


class Queue(StrEnum):
    """Each has workers of its own, so that nobody's report waits behind a long analysis."""

    ANALYSES = "analyses"
    REPORTS = "reports"
