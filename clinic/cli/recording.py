"""What the commands that read a recording share."""

import argparse
import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from estimation.beats import Beats, detect_beats
from estimation.errors import InputError, NoResult
from estimation.formats import Channel, Recording, Role, guess_roles, read_recording


def add_recording_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recording", metavar="RECORDING", type=Path, help="a WFDB header or a table of samples")
    parser.add_argument("--rate", metavar="HZ", type=float, help="sampling rate, for a table without a time column")
    parser.add_argument("--ecg", metavar="NAME", help="the ECG channel (default: guessed from the names)")
    parser.add_argument("--pulse", metavar="NAME", help="the pulse channel (default: guessed from the names)")
    parser.add_argument(
        "--delay-ms", metavar="MS", type=float, help="how long the monitor delays the pulse channel; 0 if it does not"
    )


def load_beats(arguments: argparse.Namespace) -> Beats:
    """Read the recording and find its beats. Every warning is printed, and kept in the result."""
    recording = read_recording(arguments.recording, rate_hz=arguments.rate)
    ecg, pulse, notes = _channels(recording, arguments.ecg, arguments.pulse)
    print_warnings((*recording.warnings, *notes))
    delay_s = (arguments.delay_ms or 0) / 1000
    try:
        beats = detect_beats(ecg=ecg, pulse=pulse, pulse_delay_s=delay_s, delay_known=arguments.delay_ms is not None)
    except NoResult as reason:
        raise NoResult(f"{arguments.recording}: {reason}") from reason
    print_warnings(beats.warnings)
    return replace(beats, warnings=(*recording.warnings, *notes, *beats.warnings))


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"pulseproof: warning: {warning}", file=sys.stderr)


def _channels(
    recording: Recording, ecg_name: str | None, pulse_name: str | None
) -> tuple[Channel | None, Channel | None, list[str]]:
    ecg = recording.channel(ecg_name) if ecg_name else None
    pulse = recording.channel(pulse_name) if pulse_name else None
    if ecg and ecg is pulse:
        raise InputError(f"{recording.name}: {ecg.name} cannot be both the ECG and the pulse.")
    guessed = {role: recording.channel(name) for role, name in guess_roles(recording).items()}
    guessed = {role: channel for role, channel in guessed.items() if channel not in (ecg, pulse)}
    ecg, pulse, notes = ecg or guessed.get(Role.ECG), pulse or guessed.get(Role.PULSE), []
    if not pulse and (pulse := guessed.get(Role.ARTERIAL)):
        notes.append(f"There is no other pulse channel, so the arterial pressure, {pulse.name}, is used as the pulse.")
    if not ecg and not pulse:
        names = ", ".join(channel.name for channel in recording.channels)
        raise InputError(
            f"{recording.name}: no channel has the name of an ECG or a pulse. "
            f"Choose with --ecg or --pulse from: {names}."
        )
    return ecg, pulse, notes
