"""What the commands that read a recording share."""

import argparse
import math
import sys
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from estimation.beats import Beats, detect_beats
from estimation.beats.kind import looks_like_ecg
from estimation.errors import InputError, NoResult
from estimation.formats import (
    Channel,
    RateNeeded,
    Recording,
    Role,
    describe_recording,
    guess_roles,
    read_recording,
    read_upload,
    role_conflict,
    sole_unnamed_channel,
)

ADJUSTMENTS = (
    ("--gain", "NAME=G", "multiply a channel by G"),
    ("--offset", "NAME=O", "add O to a channel, after any gain"),
    ("--channel-delay-ms", "NAME=D", "move a channel D ms earlier, to undo a delay in the equipment"),
)
# These name their channels in a header, so the unwanted ones need never be read.
WITH_HEADER = (".hea", ".edf", ".bdf")


@dataclass(frozen=True)
class Chosen:
    """A recording's channels by role, and the warnings that were printed in choosing them."""

    channels: dict[Role, Channel]
    warnings: tuple[str, ...]


def add_recording_arguments(parser: argparse.ArgumentParser) -> None:
    """A command that needs a further role adds its own `--<role> NAME`."""
    parser.add_argument("recording", metavar="RECORDING", type=Path, help="a WFDB, EDF, BDF or MATLAB file, or a table")
    parser.add_argument(
        "--with",
        dest="further_files",
        metavar="FILE",
        type=Path,
        action="append",
        default=[],
        help="a further file of channels on the same clock; may be repeated",
    )
    parser.add_argument("--rate", metavar="HZ", type=float, help="sampling rate, for a file that states none")
    parser.add_argument("--ecg", metavar="NAME", help="the ECG channel (default: guessed from the names)")
    parser.add_argument("--pulse", metavar="NAME", help="the pulse channel (default: guessed from the names)")
    parser.add_argument(
        "--delay-ms", metavar="MS", type=float, help="how long the monitor delays the pulse channel; 0 if it does not"
    )
    for flag, metavar, purpose in ADJUSTMENTS:
        parser.add_argument(
            flag, metavar=metavar, type=_setting, action="append", default=[], help=f"{purpose}; may be repeated"
        )


def load_beats(arguments: argparse.Namespace) -> Beats:
    """Read the recording and find its beats. Every warning is printed, and kept in the result."""
    return beats_of(arguments, choose_channels(arguments, (Role.ECG, Role.PULSE)))


def load_channels(arguments: argparse.Namespace, roles: Collection[Role]) -> dict[Role, Channel]:
    """The adjusted channel of each role that the recording fills. Warnings are printed."""
    return choose_channels(arguments, roles).channels


def choose_channels(arguments: argparse.Namespace, roles: Collection[Role]) -> Chosen:
    """As `load_channels`, for a command that also reports the warnings."""
    in_part = not arguments.further_files and arguments.recording.suffix.lower() in WITH_HEADER
    try:
        if arguments.further_files:
            recording = read_upload([arguments.recording, *arguments.further_files], rate_hz=arguments.rate)
        else:
            recording = (describe_recording if in_part else read_recording)(arguments.recording, rate_hz=arguments.rate)
    except RateNeeded as error:
        raise RateNeeded(f"{str(error).removesuffix('.')}, with --rate HZ.") from error
    gains, offsets, delays_ms = (_by_channel(recording, arguments, flag) for flag, _, _ in ADJUSTMENTS)
    names, notes = _names(recording, arguments, roles)
    if in_part:
        wanted = [*names.values()] or [recording.channels[0].name]
        recording = read_recording(arguments.recording, rate_hz=arguments.rate, channels=wanted)
    if not names:
        names, notes = _by_its_wave(recording.channels[0], roles, arguments.recording)
    if arguments.delay_ms is not None and names.get(Role.PULSE) in delays_ms:
        raise InputError(f"{names[Role.PULSE]} has both --delay-ms and --channel-delay-ms. Give its delay once.")
    unused = sorted({*gains, *offsets, *delays_ms} - {*names.values()})
    notes += [f"{name} is not used here, so adjusting it changes nothing." for name in unused]
    channels = {
        role: recording.channel(name).adjusted(
            gain=gains.get(name, 1.0),
            offset=offsets.get(name, 0.0),
            delay_s=delays_ms[name] / 1000 if name in delays_ms else None,
        )
        for role, name in names.items()
    }
    print_warnings(warnings := (*recording.warnings, *notes))
    return Chosen(channels, warnings)


def beats_of(arguments: argparse.Namespace, chosen: Chosen) -> Beats:
    """The beats of the chosen ECG and pulse, less `--delay-ms`."""
    ecg, pulse = chosen.channels.get(Role.ECG), chosen.channels.get(Role.PULSE)
    stated = arguments.delay_ms is not None or (pulse is not None and pulse.delay_s is not None)
    try:
        beats = detect_beats(ecg=ecg, pulse=pulse, pulse_delay_s=(arguments.delay_ms or 0) / 1000, delay_known=stated)
    except NoResult as reason:
        raise NoResult(f"{arguments.recording}: {reason}") from reason
    print_warnings(beats.warnings)
    return replace(beats, warnings=(*chosen.warnings, *beats.warnings))


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"pulseproof: warning: {warning}", file=sys.stderr)


def _setting(text: str) -> tuple[str, float]:
    name, _, number = text.rpartition("=")
    try:
        if name.strip() and math.isfinite(value := float(number)):
            return name, value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a channel's name, '=' and a number, such as PLETH=2.5")


def _by_channel(recording: Recording, arguments: argparse.Namespace, flag: str) -> dict[str, float]:
    values: dict[str, float] = {}
    for given, value in getattr(arguments, flag.removeprefix("--").replace("-", "_")):
        if (name := recording.channel(given).name) in values:
            raise InputError(f"{flag} is given twice for {name}. Give it once.")
        values[name] = value
    return values


def _flag(role: Role) -> str:
    return f"--{role.replace('_', '-')}"


def _names(
    recording: Recording, arguments: argparse.Namespace, roles: Collection[Role]
) -> tuple[dict[Role, str], list[str]]:
    """The channel named for each role, or else guessed, and what to say of it. Empty for a lone unnamed channel."""
    named: dict[str, Role] = {}
    for role in roles:
        if given := getattr(arguments, role, None):
            if (name := recording.channel(given).name) in named:
                raise InputError(f"{recording.name}: {name} cannot be both {_flag(named[name])} and {_flag(role)}.")
            named[name] = role
    notes = [note for name, role in named.items() if (note := role_conflict(recording.channel(name), role))]
    guessed = {role: name for role, name in guess_roles(recording).items() if name not in named}
    names = {role: guessed[role] for role in roles if role in guessed} | {role: name for name, role in named.items()}
    lacks_pulse = Role.PULSE in roles and Role.PULSE not in names
    if lacks_pulse and Role.ARTERIAL not in roles and (line := guessed.get(Role.ARTERIAL)):
        names[Role.PULSE] = line
        notes.append(f"There is no other pulse channel, so the arterial pressure, {line}, is used as the pulse.")
    if not names and not (sole_unnamed_channel(recording) and {Role.ECG, Role.PULSE} & {*roles}):
        raise InputError(
            f"{recording.name}: the channels' names do not say which to use. Choose with "
            f"{' or '.join(map(_flag, roles))} from: {', '.join(channel.name for channel in recording.channels)}."
        )
    return names, notes


def _by_its_wave(channel: Channel, roles: Collection[Role], path: Path) -> tuple[dict[Role, str], list[str]]:
    role, kind = (Role.ECG, "an ECG") if looks_like_ecg(channel.samples, channel.rate_hz) else (Role.PULSE, "a pulse")
    if role not in roles:
        flags = " or ".join(map(_flag, roles))
        raise InputError(f"{path}: the only channel looks like {kind}. If it is not, choose it with {flags}.")
    return {role: channel.name}, [
        f"The only channel does not say what it is. It looks like {kind}, and is read as one."
    ]
