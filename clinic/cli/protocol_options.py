"""The options that give a protocol what a table cannot."""

import argparse
import math
from dataclasses import replace

from clinic.imports.cuffs import read_cuffs
from validation import Dataset
from validation.readings import Settings

REFERENCE_METHODS = ("two-observers", "one-cuff", "arterial-line", "finger-cuff")


def _positive(text: str) -> float:
    try:
        if 0 < (value := float(text)) < math.inf:
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number above zero")


def add_protocol_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("what a protocol may need").add_argument
    add("--cuff", metavar="NAME:LOW-HIGH", action="append", default=[], help="a cuff and its arm range in cm; repeat")
    add("--cuff-edition", choices=("2018", "2020"), default="2018", help="of iso81060-2's rules (default: 2018)")
    add("--population", choices=("general", "special", "pregnancy"), default="general", help="default: general")
    add("--general-study", metavar="TEXT", default="", help="the passed study that a special population follows")
    add("--reference-method", choices=REFERENCE_METHODS, help="how the references were taken")
    add("--cuffless", action="store_true", help="compare with the no-sensor baseline, even without calibration columns")
    add("--phase", metavar="NAME", default="", help="the test phase of rows that name none")
    add("--change-interval-s", metavar="S", type=_positive, help="within which a change must be followed")
    add("--stability-period-h", metavar="H", type=_positive, help="the length of each period that is judged")
    add("--calibration-valid-h", metavar="H", type=_positive, help="when recalibration is due")


def with_protocol_options(dataset: Dataset, arguments: argparse.Namespace) -> Dataset:
    calibrated = any(reading.calibration_sbp is not None for reading in dataset.readings)
    settings = Settings(
        cuffless=arguments.cuffless or calibrated,
        reference_method=(arguments.reference_method or "").replace("-", "_"),
        cuffs=read_cuffs(arguments.cuff),
        cuff_edition=arguments.cuff_edition,
        population=arguments.population,
        general_study=arguments.general_study,
        change_interval_s=arguments.change_interval_s,
        stability_period_s=arguments.stability_period_h and arguments.stability_period_h * 3600,
        calibration_valid_s=arguments.calibration_valid_h and arguments.calibration_valid_h * 3600,
    )
    if phase := arguments.phase:
        references = tuple(replace(each, phase=each.phase or phase) for each in dataset.references)
        readings = tuple(replace(each, phase=each.phase or phase) for each in dataset.readings)
        dataset = replace(dataset, references=references, readings=readings)
    return replace(dataset, settings=settings)
