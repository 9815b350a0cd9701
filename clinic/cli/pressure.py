"""`pulseproof pressure`: blood pressure for each usable beat, as CSV."""

import argparse
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from clinic.cli.files import read_file
from clinic.cli.recording import Chosen, add_recording_arguments, beats_of, choose_channels, print_warnings
from clinic.imports.calibration import CalibrationRow, read_calibration
from estimation.beats.table import Beats
from estimation.errors import InputError, NoResult
from estimation.formats import Recording, Role, guess_roles
from estimation.pressure import (
    DEFAULT_MODEL,
    MODELS,
    CalibrationPoint,
    ModelSettings,
    Pressure,
    beat_features,
    calibrate,
    sameen_window_sbp,
    window_features,
)
from estimation.transit import mirrored_arx

WINDOW_S = 20.0
SAMEEN = "sameen"
SETTING_OPTIONS = {"gamma_per_mmhg": "gamma", "height_cm": "height_cm", "distance_m": "distance_cm"}


@dataclass(frozen=True, slots=True)
class Row:
    time_s: float
    outcome: Pressure | NoResult
    calibration_age_s: float | None = None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"Each row stands for the {WINDOW_S:g} s round its beat, as one beat's timing is mostly noise."
    add_recording_arguments(parser)
    parser.add_argument(
        "--references", type=Path, metavar="FILE", help="calibration readings (time_s, sbp, dbp); sameen needs none"
    )
    models = [*MODELS, SAMEEN]
    parser.add_argument(
        "--model",
        choices=models,
        default=DEFAULT_MODEL,
        metavar="M",
        help=f"{', '.join(models)} (default: %(default)s)",
    )
    parser.add_argument(
        "--gamma",
        type=float,
        metavar="G",
        help=f"for chen and poon: how fast the wall stiffens, per mmHg (default: {ModelSettings().gamma_per_mmhg})",
    )
    parser.add_argument("--height-cm", type=float, metavar="H", help="for gesche: the subject's height")
    parser.add_argument("--distance-cm", type=float, metavar="D", help="for huynh: from the heart to the sensor")
    parser.add_argument("--distal", metavar="NAME", help="for sameen: the toe's pulse, with the carotid's as --pulse")


def run(arguments: argparse.Namespace) -> None:
    _check_options(arguments)
    _write(_sameen_rows(arguments) if arguments.model == SAMEEN else _calibrated_rows(arguments))


def _check_options(arguments: argparse.Namespace) -> None:
    if arguments.model == SAMEEN:
        read = ["distal"]
    else:
        read = ["references", *(SETTING_OPTIONS[name] for name in MODELS[arguments.model].settings)]
    for option in ("references", "distal", *SETTING_OPTIONS.values()):
        flag, given = f"--{option.replace('_', '-')}", getattr(arguments, option) is not None
        if given and option not in read:
            print_warnings([f"The {arguments.model} model does not use {flag}."])
        elif not given and option in read and option not in ("gamma", "distal"):
            raise InputError(f"The {arguments.model} model needs {flag}.")


def _choose(arguments: argparse.Namespace, roles: tuple[Role, Role]) -> Chosen:
    """The channels of both roles. An arterial line is the reference, so it feeds an estimate only if it is named."""
    chosen = choose_channels(arguments, (*roles, Role.ARTERIAL))
    if Role.PULSE not in chosen.channels and (line := chosen.channels.get(Role.ARTERIAL)):
        raise InputError(
            f"{arguments.recording}: the only pulse that was recognised is the arterial line, {line.name}, which "
            f"should not feed an estimate of its own pressure. Name the pulse with --pulse."
        )
    for role in roles:
        if not (channel := chosen.channels.get(role)):
            raise InputError(
                f"{arguments.recording}: the {arguments.model} model needs a channel for --{role}, and no channel's "
                "name says that it is one. Name it with that option."
            )
        if Role.ARTERIAL in guess_roles(Recording(channel.name, (channel,))):
            print_warnings([f"{channel.name} is an arterial line. Do not validate these estimates against it."])
    return chosen


def _sameen_rows(arguments: argparse.Namespace) -> Iterator[Row]:
    if arguments.delay_ms is not None:
        raise InputError("With two pulses, say which is delayed: use --channel-delay-ms NAME=D, not --delay-ms.")
    chosen = _choose(arguments, (Role.PULSE, Role.DISTAL))
    try:
        transit = mirrored_arx(chosen.channels[Role.PULSE], chosen.channels[Role.DISTAL])
    except NoResult as reason:
        raise NoResult(f"{arguments.recording}: {reason}") from reason
    print_warnings(transit.warnings)
    beats = beats_of(arguments, chosen)
    for time_s in beats.time_s[beats.usable].tolist():
        try:
            sbp = sameen_window_sbp(transit.time_s, transit.ten_percents_s, centre_s=time_s, window_s=WINDOW_S)
        except NoResult as reason:
            yield Row(time_s, reason)
        else:
            yield Row(time_s, Pressure(sbp))


def _calibrated_rows(arguments: argparse.Namespace) -> Iterator[Row]:
    """A model that refits takes every reading. Another takes those up to the beat, or else the first."""
    settings = ModelSettings(
        gamma_per_mmhg=ModelSettings().gamma_per_mmhg if arguments.gamma is None else arguments.gamma,
        height_cm=arguments.height_cm,
        distance_m=None if arguments.distance_cm is None else arguments.distance_cm / 100,
    )
    name = arguments.references.name
    readings = read_calibration(read_file(arguments.references), name)
    beats = beats_of(arguments, _choose(arguments, (Role.ECG, Role.PULSE)))
    if not np.isfinite(beats.arrival_s[beats.usable]).any():
        raise NoResult(
            f"{arguments.recording}: no usable beat has both an R peak and a pulse, so there is no arrival time."
        )
    points = _points(readings, beats, name)
    calibrated = cache(lambda count: calibrate(arguments.model, points[:count], settings))
    try:
        calibrate(arguments.model, points, settings)
    except NoResult as reason:
        raise NoResult(f"{arguments.recording} with {name}: {reason}") from None
    times_s = [point.time_s for point in points]
    for time_s, features in beat_features(beats, window_s=WINDOW_S):
        count = bisect_right(times_s, max(time_s, times_s[0]))
        try:
            if isinstance(features, NoResult):
                raise features
            pressure = calibrated(len(points) if MODELS[arguments.model].refits else count).estimate(features)
        except NoResult as reason:
            yield Row(time_s, reason)
        else:
            yield Row(time_s, pressure, time_s - times_s[count - 1])


def _points(rows: list[CalibrationRow], beats: Beats, name: str) -> list[CalibrationPoint]:
    points, skipped = [], []
    for row in sorted(rows, key=lambda row: row.time_s):
        if not 0 <= row.time_s <= beats.duration_s + WINDOW_S / 2:
            raise InputError(
                f"{name}: the reading at {row.time_s:g} s is outside the recording, "
                f"which lasts {beats.duration_s:.0f} s. Times are seconds from its first sample."
            )
        try:
            features = window_features(beats, centre_s=row.time_s, window_s=WINDOW_S)
        except NoResult as error:
            skipped.append(f"{name}: The reading at {row.time_s:g} s cannot calibrate. {error}")
        else:
            points.append(CalibrationPoint(row.time_s, features, row.sbp, row.dbp))
    if skipped and not points:
        raise NoResult(skipped[0])
    print_warnings(skipped)
    return points


def _write(rows: Iterable[Row]) -> None:
    """Nothing is printed until every row is known, so that an error leaves no part of a table."""
    lines, withheld = [], []
    for row in rows:
        if isinstance(row.outcome, NoResult):
            withheld.append(f"at {row.time_s:.1f} s: {row.outcome}")
            lines.append(f"{row.time_s:.4f},,,,")
        else:
            values = (row.outcome.sbp, row.outcome.dbp, row.outcome.map, row.calibration_age_s)
            lines.append(",".join([f"{row.time_s:.4f}", *("" if each is None else f"{each:.2f}" for each in values)]))
    print("time_s,sbp,dbp,map,calibration_age_s", *lines, sep="\n")
    if withheld:
        count = f"{len(withheld)} of {len(lines)}"
        print_warnings([f"There is no pressure for {count} usable beats. The first is {withheld[0]}"])
