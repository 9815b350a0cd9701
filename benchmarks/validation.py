"""Time `pulseproof validate` as a user runs it, and how grading grows with the number of pairs. Times are CPU times."""

import os
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.common import REFERENCE_DATA
from clinic.imports.readings import read_readings
from validation import Dataset, evaluate
from validation.readings import Settings

NHANES = REFERENCE_DATA / "readings" / "nhanes.csv"
GROWTH = 10
MOST_GROWTH = 12
MOST_PDF_S, MOST_PDF_BYTES = 20, 2_000_000


def command_seconds(*words: str | Path, repeats: int = 2) -> float:
    times_s = []
    for _ in range(repeats):
        before = os.times()
        subprocess.run([sys.executable, *words], check=True, capture_output=True)
        after = os.times()
        times_s.append(after.children_user + after.children_system - before.children_user - before.children_system)
    return min(times_s)


def seconds_each(work: Callable[[], object], runs: int) -> float:
    start_s = time.process_time()
    for _ in range(runs):
        work()
    return (time.process_time() - start_s) / runs


def peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def commands() -> bool:
    peer_s = command_seconds("-c", "import sys, pandas; pandas.read_csv(sys.argv[1]).describe()", NHANES)
    print(f"{'pandas reads and describes nhanes.csv':42}{peer_s:6.2f} s")
    validate = partial(command_seconds, "-m", "clinic.cli", "validate", NHANES)
    plain_s = validate()
    print(f"{'validate nhanes.csv':42}{plain_s:6.2f} s, {plain_s / peer_s:.1f} × pandas")
    with TemporaryDirectory() as folder:
        pdf = Path(folder) / "report.pdf"
        pdf_s, size = validate("--pdf", pdf, repeats=1), pdf.stat().st_size
    print(f"{'validate nhanes.csv, with a PDF':42}{pdf_s:6.2f} s, {pdf_s / peer_s:.1f} × pandas, {size / 1000:.0f} kB")
    return pdf_s < MOST_PDF_S and size < MOST_PDF_BYTES


def growth(name: str, dataset: Dataset) -> bool:
    subjects = len(dataset.subjects) // GROWTH
    small, large = (partial(evaluate, first(dataset, count)) for count in (subjects, subjects * GROWTH))
    small()
    # Equal spells of each, in turn, so that a busy machine slows both alike.
    spells_s = [(seconds_each(large, 1), seconds_each(small, GROWTH)) for _ in range(5)]
    time_ratio = median(large_s / small_s for large_s, small_s in spells_s)
    memory_ratio = peak_bytes(large) / peak_bytes(small)
    ratios = f"{time_ratio:.1f} × the time and {memory_ratio:.1f} × the memory of a tenth"
    print(f"{name:42}{min(spells_s)[0]:6.2f} s, {ratios}")
    return max(time_ratio, memory_ratio) <= MOST_GROWTH


def first(dataset: Dataset, count: int) -> Dataset:
    codes = {each.code for each in dataset.subjects[:count]}
    references = tuple(each for each in dataset.references if each.subject in codes)
    readings = tuple(each for each in dataset.readings if each.subject in codes)
    return replace(dataset, subjects=dataset.subjects[:count], references=references, readings=readings)


def main() -> None:
    whole = read_readings(NHANES.read_bytes(), NHANES.name).dataset
    met = [
        commands(),
        growth("grading nhanes.csv", whole),
        growth("grading it with a no-sensor baseline", replace(whole, settings=Settings(cuffless=True))),
    ]
    if not all(met):
        sys.exit("A target was missed.")


if __name__ == "__main__":
    main()
