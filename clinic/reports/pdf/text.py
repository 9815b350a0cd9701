"""How the report words times, and text that is overlong or unprintable."""

import re
from datetime import UTC, datetime

UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def moment(time: datetime) -> str:
    time = time.astimezone(UTC)
    return f"{time.day} {time:%B %Y, %H:%M} UTC"


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else f"{text[: length - 1].rstrip()}…"


def printable(text: str) -> str:
    """Control characters have no glyph, and would spoil the XML of the PDF's metadata."""
    return UNPRINTABLE.sub(" ", text)
