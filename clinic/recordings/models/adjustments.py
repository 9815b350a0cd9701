"""What may be stated about a channel: its value is gain × sample + offset, and it is moved earlier by its delay."""

import math
from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError

LONGEST_DELAY_S = 2.0


def check_adjustments(adjustments: Mapping[str, Mapping[str, Any]], channel_names: list[str]) -> None:
    for name, stated in adjustments.items():
        if name not in channel_names:
            raise ValidationError(f"The recording has no channel named {name!r}.")
        if unknown := stated.keys() - {"gain", "offset", "delay_s", "unit"}:
            raise ValidationError(f"{name}: a channel has a gain, an offset, a unit and a delay, not {min(unknown)!r}.")
        if not all(math.isfinite(stated.get(part, 0)) for part in ("gain", "offset")) or stated.get("gain") == 0:
            raise ValidationError(f"{name}: the gain and the offset must be numbers, and the gain cannot be 0.")
        if not 0 <= stated.get("delay_s", 0) <= LONGEST_DELAY_S:
            raise ValidationError(f"{name}: the delay must be from 0 to {1000 * LONGEST_DELAY_S:.0f} ms.")


def in_words(stated: Mapping[str, Any]) -> str:
    parts = [f"{part} {stated[part]:.10g}" for part in ("gain", "offset") if part in stated]
    if "unit" in stated:
        parts.append(f"in {stated['unit']}")
    if "delay_s" in stated:
        parts.append(f"delay {1000 * stated['delay_s']:g} ms")
    return ", ".join(parts)
