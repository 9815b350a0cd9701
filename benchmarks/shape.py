"""Pulse shape on the short PPG-BP pulses, each feature against age; then its cost beside beat detection."""

import argparse
import io
import time
from collections.abc import Callable
from contextlib import redirect_stderr
from dataclasses import replace
from functools import partial

import numpy as np
from openpyxl import load_workbook
from scipy.signal import resample_poly
from scipy.stats import pearsonr, spearmanr

from benchmarks.common import REFERENCE_DATA
from clinic.cli import shape as command
from estimation.beats import detect_beats
from estimation.errors import InputError, NoResult
from estimation.formats import read_recording
from estimation.stiffness.shape import FEATURES, Shape, analyse_shape

PPG_BP = REFERENCE_DATA / "ppg-bp"


def shapes_by_age() -> list[tuple[float, Shape]]:
    """Each clip as the command reads it."""
    _, header, *rows = load_workbook(PPG_BP / "PPG-BP dataset.xlsx", read_only=True).worksheets[0].values
    subject, age, height = map(header.index, ("subject_ID", "Age(year)", "Height(cm)"))
    parser = argparse.ArgumentParser()
    command.add_arguments(parser)
    shapes, people = [], [row for row in rows if row[subject]]
    for row in people:
        words = [f"{PPG_BP}/pulses/{row[subject]}_1.txt", "--rate", "1000", "--height-cm", str(row[height])]
        try:
            with redirect_stderr(io.StringIO()):
                shapes.append((float(str(row[age])), command.shape_of(parser.parse_args(words))))
        except (InputError, NoResult) as reason:
            print(str(reason).removeprefix(f"{PPG_BP}/"))
    print(f"Foot, peak and crest time: {len(shapes)} of {len(people)}, {len(shapes) / len(people):.1%}")
    return shapes


def correlate(shapes: list[tuple[float, Shape]]) -> None:
    columns = {feature.label: [shape.medians[key] for _, shape in shapes] for key, feature in FEATURES.items()}
    for order in range(10):
        columns[f"Harmonic {order + 1}"] = [shape.harmonics[order] if shape.harmonics else None for _, shape in shapes]
    print("| Feature | People | Median | 5th to 95th centile | Pearson r | Spearman rho |")
    for label, column in columns.items():
        ages, values = np.array([(age, v) for (age, _), v in zip(shapes, column, strict=True) if v is not None]).T
        low, median, high = (f"{float(f'{value:.3g}'):g}" for value in np.percentile(values, [5, 50, 95]))
        r, rho = pearsonr(ages, values)[0], spearmanr(ages, values)[0]
        print(f"| {label} | {len(values)} | {median} | {low} to {high} | {r:+.2f} | {rho:+.2f} |")


def cpu_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def compare_cost() -> None:
    recording = read_recording(min((REFERENCE_DATA / "icu" / "steady").glob("*.hea")))
    for rate_hz in (125, 250, 1000):
        ecg, pulse = (
            replace(
                one,
                samples=np.resize(resample_poly(np.nan_to_num(one.samples), rate_hz, int(one.rate_hz)), 3600 * rate_hz),
                rate_hz=rate_hz,
            )
            for one in (recording.channels[0], recording.channel("PLETH"))
        )
        shape_s = cpu_seconds(partial(analyse_shape, pulse, detect_beats(pulse=pulse)))
        alone_s, both_s = (cpu_seconds(partial(detect_beats, ecg=lead, pulse=pulse)) for lead in (None, ecg))
        print(
            f"An hour at {rate_hz} Hz: shape {1000 * shape_s:.0f} CPU ms, {shape_s / alone_s:.2f} of detection "
            f"on the pulse alone, {shape_s / both_s:.2f} with an ECG"
        )


if __name__ == "__main__":
    correlate(shapes_by_age())
    compare_cost()
