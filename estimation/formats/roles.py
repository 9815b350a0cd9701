"""What each channel is for, guessed from the names that monitors and databases use."""

import re
from enum import StrEnum

from estimation.formats.recording import Channel, Recording


class Role(StrEnum):
    ECG = "ecg"
    PULSE = "pulse"
    ARTERIAL = "arterial"
    DISTAL = "distal"  # a second pulse, further from the heart
    IMPEDANCE = "impedance"  # thoracic impedance, as dZ/dt or Z
    HEART_SOUNDS = "heart_sounds"


# Whole names, in lower case with a space between words and numbers. The best choice comes first.
_NAMES = {
    Role.ECG: (
        r"((ecg|ekg) ?)?(lead ?)?(ml ?|d ?)?ii( ecg| ekg)?|((ecg|ekg) )?lead 2",
        r"ecg|ekg|electrocardiogram",
        r"(.* )?(ecg|ekg)( .*)?",
        r"(lead ?)?((ml|d)?(i|iii)|v( [1-6])?|mcl( [1-6])?|avf|avl)",
        r"(lead ?)?avr",
    ),
    Role.PULSE: (
        r"ppg|pleth|(photo)?plethysmogra(m|ph|phy)|bvp",
        r"(.* )?(ppg|pleth[lr]?|bvp|pulse ?wave(form)?)( .*)?",
        r"pulse|ir|infrared",
    ),
    Role.ARTERIAL: (
        r"abp|art",
        r"(.* )?(abp|art|ibp|aobp|uap|arterial|a ?line)( .*)?",
        r"bp|blood pressure",
    ),
    Role.DISTAL: (r"(.* )?distal( .*)?",),
    Role.IMPEDANCE: (r"(.* )?(icg|dz ?dt)( .*)?",),
    Role.HEART_SOUNDS: (r"(.* )?(pcg|phonocardiogram|heart sounds?)( .*)?",),
}
# A monitor's running figures are named after the wave that they come from.
_FIGURE_WORDS = re.compile(r"\b(hr|rate|bpm|mean|sys|dia|dias|[sdm]bp|quality|sqi|peaks?|rr|time|timestamp|spo)\b")


def guess_roles(recording: Recording) -> dict[Role, str]:
    """The channel's name for each role that the recording seems to fill. A pressure line is never the pulse."""
    roles = {}
    for role in Role:
        ranked = [(rank, c) for c in recording.channels if (rank := _rank(c, role)) is not None]
        if ranked:
            roles[role] = min(ranked, key=lambda pair: (_is_blank(pair[1]), pair[0]))[1].name
    return roles


def _rank(channel: Channel, role: Role) -> int | None:
    words = " ".join(re.findall(r"[a-z]+|\d+", channel.name.lower()))
    if _FIGURE_WORDS.search(words) or channel.unit.lower() in ("bpm", "/min", "1/min", "%"):
        return None
    if role is not Role.ARTERIAL and _rank(channel, Role.ARTERIAL) is not None:
        return None
    return next((rank for rank, pattern in enumerate(_NAMES[role]) if re.fullmatch(pattern, words)), None)


def _is_blank(channel: Channel) -> bool:
    """A lead that was never connected loses to any that was."""
    valid = channel.samples[channel.samples == channel.samples]
    return not len(valid) or bool(valid.min() == valid.max())
