"""`pulseproof pressure`: calibrated blood pressure for each usable beat, as CSV."""

import argparse
from pathlib import Path

import numpy as np

from clinic.cli.files import read_file
from clinic.cli.recording import add_recording_arguments, load_beats, print_warnings
from clinic.imports.calibration import CalibrationRow, read_calibration
from estimation.beats.table import Beats
from estimation.errors import InputError, NoResult
from estimation.pressure import (
    DEFAULT_MODEL,
    MODELS,
    Calibrated,
    CalibrationPoint,
    ModelSettings,
    beat_features,
    calibrate,
    window_features,
)

CALIBRATION_WINDOW_S = 20.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_recording_arguments(parser)
    parser.add_argument(
        "--references", required=True, type=Path, metavar="FILE", help="calibration readings: time_s, sbp, dbp"
    )
    parser.add_argument("--model", choices=list(MODELS), default=DEFAULT_MODEL, help="default: %(default)s")
    parser.add_argument(
        "--gamma",
        type=float,
        default=ModelSettings().gamma_per_mmhg,
        metavar="G",
        help="how fast the wall stiffens, per mmHg (default: %(default)s)",
    )


def run(arguments: argparse.Namespace) -> None:
    settings = ModelSettings(gamma_per_mmhg=arguments.gamma)
    path = arguments.references
    rows = read_calibration(read_file(path), path.name)
    beats = load_beats(arguments)
    if not np.isfinite(beats.arrival_s[beats.usable]).any():
        raise NoResult(
            f"{arguments.recording}: no usable beat has both an R peak and a pulse, so there is no arrival time."
        )
    try:
        calibrated = calibrate(arguments.model, _points(rows, beats, path.name), settings)
    except NoResult as error:
        raise NoResult(f"{path.name}: {error}") from None
    _write_estimates(calibrated, beats)


def _points(rows: list[CalibrationRow], beats: Beats, name: str) -> list[CalibrationPoint]:
    points, skipped = [], []
    for row in rows:
        if not 0 <= row.time_s <= beats.duration_s + CALIBRATION_WINDOW_S / 2:
            raise InputError(
                f"{name}: the reading at {row.time_s:g} s is outside the recording, "
                f"which lasts {beats.duration_s:.0f} s. Times are seconds from its first sample."
            )
        try:
            features = window_features(beats, centre_s=row.time_s, window_s=CALIBRATION_WINDOW_S)
        except NoResult as error:
            skipped.append(f"The reading at {row.time_s:g} s cannot calibrate. {error}")
        else:
            points.append(CalibrationPoint(row.time_s, features, row.sbp, row.dbp))
    if skipped and not points:
        raise NoResult(skipped[0])
    print_warnings(f"{name}: {reason}" for reason in skipped)
    return points


def _write_estimates(calibrated: Calibrated, beats: Beats) -> None:
    withheld = []
    print("time_s,sbp,dbp,map")
    for time_s, features in beat_features(beats, window_s=CALIBRATION_WINDOW_S):
        try:
            if isinstance(features, NoResult):
                raise features
            pressure = calibrated.estimate(features)
        except NoResult as error:
            withheld.append(f"at {time_s:.1f} s: {error}")
            print(f"{time_s:.4f},,,")
        else:
            cells = ("" if value is None else f"{value:.2f}" for value in (pressure.sbp, pressure.dbp, pressure.map))
            print(f"{time_s:.4f},{','.join(cells)}")
    if withheld:
        count = f"{len(withheld)} of {beats.usable.sum()}"
        print_warnings([f"There is no pressure for {count} usable beats. The first is {withheld[0]}"])
