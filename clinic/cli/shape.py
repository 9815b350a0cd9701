"""`pulseproof shape`: the features of a recording's pulse, as medians or for each beat."""

import argparse
import csv
import json
import math
import sys
from contextlib import suppress
from dataclasses import replace

from clinic.cli.recording import Chosen, add_recording_arguments, choose_channels, print_warnings
from estimation.errors import InputError, NoResult
from estimation.formats import Role, read_recording, sole_unnamed_channel
from estimation.stiffness.shape import FEATURES, Shape, analyse_shape


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_recording_arguments(parser)
    parser.add_argument("--height-cm", metavar="CM", type=float, help="the subject's height, for the stiffness index")
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--json", action="store_true", help="print the medians, typical beat and harmonics as JSON")
    output.add_argument("--beats", action="store_true", help="print CSV, with a row for each usable beat")


def run(arguments: argparse.Namespace) -> None:
    shape = shape_of(arguments)
    if arguments.json:
        print(json.dumps(shape.summary(), allow_nan=False))
    elif arguments.beats:
        _print_beats(shape)
    else:
        _print_summary(shape)


def shape_of(arguments: argparse.Namespace) -> Shape:
    """Read the recording and analyse its pulse. Every warning is printed, and kept in the result."""
    chosen = _choose_pulse(arguments)
    pulse = chosen.channels[Role.PULSE]
    if arguments.delay_ms:
        if pulse.delay_s is not None or arguments.delay_ms < 0:
            raise InputError("Give the pulse channel's delay once, and not below zero.")
        pulse = pulse.adjusted(delay_s=arguments.delay_ms / 1000)
    try:
        shape = analyse_shape(pulse, height_cm=arguments.height_cm)
    except NoResult as reason:
        raise NoResult(f"{arguments.recording}: {reason}") from reason
    print_warnings(shape.warnings)
    return replace(shape, warnings=(*chosen.warnings, *shape.warnings))


def _choose_pulse(arguments: argparse.Namespace) -> Chosen:
    """Noise can make a lone unnamed pulse seem an ECG, so that is left to the detector, which looks closer."""
    try:
        return choose_channels(arguments, (Role.PULSE,))
    except InputError:
        lone = None
        with suppress(InputError):
            lone = sole_unnamed_channel(read_recording(arguments.recording, rate_hz=arguments.rate))
        if lone is None or arguments.pulse or arguments.further_files:
            raise
    chosen = choose_channels(argparse.Namespace(**vars(arguments) | {"pulse": lone.name}), (Role.PULSE,))
    print_warnings([note := "The only channel does not say what it is. It is read as a pulse."])
    return replace(chosen, warnings=(*chosen.warnings, note))


def _print_summary(shape: Shape) -> None:
    print(f"Pulse shape: medians over {shape.beats} beat{'s' * (shape.beats > 1)}")
    for key, feature in FEATURES.items():
        if (value := shape.medians[key]) is None:
            text = f"absent: {shape.absent[key]}"
        elif key == "amplitude":
            text = f"{value:.4g} {shape.unit}"
        else:
            text = f"{value:z.{feature.digits}f} {feature.unit}"
        print(f"  {feature.label:33}{text}".rstrip())
    sizes = " ".join(f"{size:.3f}" for size in shape.harmonics) if shape.harmonics else "absent: no whole beat"
    print(f"  {'Harmonics 1 to 10':33}{sizes}")


def _print_beats(shape: Shape) -> None:
    columns = [(f"{name}_s", time_s, ".4f") for name, time_s in vars(shape.points).items()]
    columns += [(key, values, ".5g") for key, values in shape.features.items()]
    cells = [["" if math.isnan(one) else format(one, style) for one in values.tolist()] for _, values, style in columns]
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(name for name, _, _ in columns)
    writer.writerows(zip(*cells, strict=True))
