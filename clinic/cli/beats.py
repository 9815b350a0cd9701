"""`pulseproof beats`: a CSV row for each beat of a recording."""

import argparse
import csv
import sys

from clinic.cli.recording import add_recording_arguments, load_beats
from estimation.beats.table import Floats


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_recording_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    beats = load_beats(arguments)
    columns = {
        "r_s": _cells(beats.r_s, ".4f"),
        "foot_s": _cells(beats.foot_s, ".4f"),
        "slope_s": _cells(beats.slope_s, ".4f"),
        "peak_s": _cells(beats.peak_s, ".4f"),
        "usable": beats.usable.astype(int).tolist(),
        "arrival_ms": _cells(1000 * beats.arrival_s, ".1f"),
        "interval_s": _cells(beats.interval_s, ".4f"),
        "foot_level": _cells(beats.foot_level, ".9g"),
        "peak_level": _cells(beats.peak_level, ".9g"),
        "quality": _cells(beats.quality, ".2f"),
        "reason": beats.reason.tolist(),
    }
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(zip(*columns.values(), strict=True))


def _cells(values: Floats, style: str) -> list[str]:
    # Formatting a whole column at once is much faster than a cell at a time.
    return (f"%{style}\n" * len(values) % tuple(values.tolist())).replace("nan", "").splitlines()
