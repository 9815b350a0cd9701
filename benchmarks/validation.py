"""Time `pulseproof validate` as a user runs it, and how grading grows with the number of pairs."""

import subprocess
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.common import REFERENCE_DATA, best_seconds
from clinic.imports.readings import read_readings
from validation import evaluate

NHANES = REFERENCE_DATA / "readings" / "nhanes.csv"


def command_seconds(*words: str | Path) -> float:
    return best_seconds(partial(subprocess.run, [sys.executable, *words], check=True, capture_output=True))


def main() -> None:
    peer_s = command_seconds("-c", "import sys, pandas; pandas.read_csv(sys.argv[1]).describe()", NHANES)
    print(f"{'pandas reads and describes nhanes.csv':42}{peer_s:6.2f} s")
    with TemporaryDirectory() as folder:
        small, pdf = Path(folder) / "85-subjects.csv", Path(folder) / "report.pdf"
        small.write_text("\n".join(NHANES.read_text().splitlines()[:256]))
        runs: dict[str, tuple[str | Path, ...]] = {
            "validate nhanes.csv": (NHANES,),
            "validate 85 subjects, with a PDF": (small, "--pdf", pdf),
            "validate nhanes.csv, with a PDF": (NHANES, "--pdf", pdf),
        }
        for name, words in runs.items():
            seconds = command_seconds("-m", "clinic.cli", "validate", *words)
            size = f", {pdf.stat().st_size / 1000:.0f} kB" if pdf in words else ""
            print(f"{name:42}{seconds:6.2f} s, {seconds / peer_s:.1f} × pandas{size}")

    whole = read_readings(NHANES.read_bytes(), NHANES.name).dataset
    rows = len(whole.readings) // 10
    tenth = replace(
        whole, subjects=whole.subjects[: rows // 3], references=whole.references[:rows], readings=whole.readings[:rows]
    )
    whole_s, tenth_s = (best_seconds(partial(evaluate, dataset), repeats=7) for dataset in (whole, tenth))
    print(f"{'grading nhanes.csv':42}{whole_s:6.2f} s, {whole_s / tenth_s:.1f} × a tenth of it")


if __name__ == "__main__":
    main()
