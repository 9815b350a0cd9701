"""What each channel is for, guessed from the names that monitors and databases use."""

import re
from enum import StrEnum

import numpy as np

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
        r"(.* )?re ?bap( .*)?",  # a finger cuff's wave, reconstructed for the upper arm
        r"(.* )?(finapres|finometer|portapres|nexfin|clearsight|cnap|cnibp|fi ?ap|finger (bp|pressure))( .*)?",
        r"bp|blood pressure",
    ),
    Role.IMPEDANCE: (r"(.* )?(d ?z ?d ?t|icg der(ivative)?)( .*)?", r"(.* )?icg( .*)?", r"(thoracic )?impedance|d ?z"),
    Role.HEART_SOUNDS: (r"(.* )?(pcg|phono(cardiogram)?|heart ?sounds?|stethoscope)( .*)?",),
}
# Where a pulse is taken, in the order in which it arrives.
_SITES = (
    "proximal|prox",
    "aorta|aortic",
    "carotid|neck",
    "ear|earlobe|forehead",
    "brachial",
    "radial|wrist",
    "finger|fingertip",
    "femoral|thigh",
    "popliteal",
    "ankle|tibial",
    "toe|foot|pedal",
    "distal|dist",
)
_SITE_ALONE = re.compile(
    rf"(({'|'.join(_SITES)}|left|right|[lr]|artery|pulse|pressure|wave|waveform|signal|tonometry|tonometer|cuff"
    r"|doppler|flow|velocity|\d+)( |$))+"
)
# A monitor's running figures are named after the wave that they come from.
_FIGURE_WORDS = re.compile(
    r"\b(hr|rate|bpm|mean|sys|dia|dias|[sdm]bp|quality|sqi|peaks?|rr|time|timestamp|spo|diameter)\b"
)
_OTHER_SIGNALS = re.compile(r"\b(eeg|eog|emg|eda|gsr|resp|respiration|airflow|temp|temperature|cvp|icp|pap)\b")
_PRESSURE_UNITS = ("mmhg", "kpa", "cmh2o")
_KINDS = {
    Role.ECG: "an ECG lead",
    Role.PULSE: "a pulse wave",
    Role.DISTAL: "a pulse wave",
    Role.ARTERIAL: "an arterial pressure",
    Role.IMPEDANCE: "an impedance signal",
    Role.HEART_SOUNDS: "heart sounds",
}
# A name that fits two roles takes the first: `ICG lead II` is no ECG, and `ABP pulse wave` no pulse.
_PRECEDENCE = (Role.ARTERIAL, Role.IMPEDANCE, Role.HEART_SOUNDS, Role.PULSE, Role.ECG)


def guess_roles(recording: Recording) -> dict[Role, str]:
    """The channel's name for each role that the recording seems to fill. A pressure line is never the pulse."""
    found = [(channel, *kind) for channel in recording.channels if (kind := _kind(channel))]
    found.sort(key=lambda each: (_is_blank(each[0]), each[2]))
    roles = {role: channel.name for channel, role, _ in reversed(found)}
    pulses = [channel for channel, role, _ in found if role is Role.PULSE and not _is_blank(channel)]
    sited = {site: channel.name for channel in reversed(pulses) if (site := _site(channel)) is not None}
    unsited = [channel.name for channel in pulses if _site(channel) is None]
    if len(sited) > 1:
        roles |= {Role.PULSE: sited[min(sited)], Role.DISTAL: sited[max(sited)]}
    elif unsited and sited and min(sited) >= _SITES.index("femoral|thigh"):
        # Beside a pulse from the leg, one that names no site is taken to be nearer the heart.
        roles |= {Role.PULSE: unsited[0], Role.DISTAL: sited[max(sited)]}
    return {role: roles[role] for role in Role if role in roles}


def sole_unnamed_channel(recording: Recording) -> Channel | None:
    """A file's only channel, where nothing says what it is. A command that needs one kind of signal may take it."""
    first, *others = recording.channels
    return (
        first if not others and re.fullmatch(r"((channel|ch|col|signal|value|data)s? ?)?\d*", _words(first)) else None
    )


def role_conflict(channel: Channel, role: Role) -> str:
    """A warning where the channel's name or unit says that it is not what it was chosen as, or ""."""
    kind = found[0] if (found := _kind(channel)) else None
    is_pressure = channel.unit.lower().replace(" ", "") in _PRESSURE_UNITS
    if _is_figure(channel):
        seems = "a monitor's running figure, not a waveform"
    elif _OTHER_SIGNALS.search(_words(channel)):
        seems = "another kind of signal"
    elif kind is Role.PULSE and role is Role.ARTERIAL and is_pressure:
        return ""
    elif kind and _KINDS[kind] != _KINDS[role]:
        seems = _KINDS[kind]
    elif is_pressure and role in (Role.ECG, Role.IMPEDANCE, Role.HEART_SOUNDS):
        seems = f"a pressure, in {channel.unit}"
    else:
        return ""
    return f"The channel {channel.name!r} was chosen as {_KINDS[role]}, but it seems to be {seems}. Check the choice."


def _words(channel: Channel) -> str:
    return " ".join(re.findall(r"[^\W\d_]+|\d+", channel.name.lower()))


def _is_figure(channel: Channel) -> bool:
    return bool(_FIGURE_WORDS.search(_words(channel))) or channel.unit.lower() in ("bpm", "/min", "1/min", "%")


def _kind(channel: Channel) -> tuple[Role, int] | None:
    """The one role that the name suggests, and how good a choice it is, from 0. Every pulse is a PULSE here."""
    words = _words(channel)
    if _is_figure(channel) or _OTHER_SIGNALS.search(words):
        return None
    for role in _PRECEDENCE:
        for rank, pattern in enumerate(_NAMES[role]):
            if re.fullmatch(pattern, words):
                return role, rank
    return (
        (Role.PULSE, len(_NAMES[Role.PULSE])) if _site(channel) is not None and _SITE_ALONE.fullmatch(words) else None
    )


def _site(channel: Channel) -> int | None:
    return next((at for at, site in enumerate(_SITES) if re.search(rf"\b({site})\b", _words(channel))), None)


def _is_blank(channel: Channel) -> bool:
    """A lead that was never connected loses to any that was."""
    samples = channel.samples
    return not len(samples) or not np.fmin.reduce(samples) < np.fmax.reduce(samples)
