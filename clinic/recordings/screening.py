"""What each uploaded channel seems to be, noted while its samples are at hand."""

from dataclasses import replace

from estimation.errors import NoResult
from estimation.formats import Channel, Recording, Role, guess_roles, role_conflict
from estimation.pressure import line_readings

PRESSURE_UNITS = ("mmhg", "kpa", "torr")
SCREENED_S = 120


def is_pressure(channel: Channel) -> bool:
    """By its name or its unit."""
    return _named_role(channel) is Role.ARTERIAL or channel.unit.lower().replace(" ", "") in PRESSURE_UNITS


def conflicts_of(channel: Channel) -> dict[str, str]:
    conflicts = {role.value: conflict for role in Role if (conflict := role_conflict(channel, role))}
    if _named_role(channel) is None and _reads_as_line(channel):
        # Only a doubt: a pulse in raw counts can have such values too.
        doubt = f"The channel {channel.name!r} has the values and shape of an arterial pressure. Check the choice."
        return {role.value: doubt for role in Role if role is not Role.ARTERIAL} | conflicts
    return conflicts


def _named_role(channel: Channel) -> Role | None:
    return next(iter(guess_roles(Recording(channel.name, (channel,)))), None)


def _reads_as_line(channel: Channel) -> bool:
    try:
        line_readings(replace(channel, samples=channel.samples[: round(SCREENED_S * channel.rate_hz)]))
    except NoResult:
        return False
    return True
