"""`pulseproof beats` on 1, 6 and 24 hours of ECG and PPG at 250 Hz, beside NeuroKit2 on the longest."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.common import REFERENCE_DATA
from estimation.formats import read_recording

HOURS = (1, 6, 24)
RATE_HZ = 250
PEER = """
import sys, neurokit2 as nk, wfdb
record = wfdb.rdrecord(sys.argv[1])
ecg, ppg = record.p_signal.T
nk.ecg_peaks(nk.ecg_clean(ecg, sampling_rate=record.fs), sampling_rate=record.fs)
nk.ppg_findpeaks(nk.ppg_clean(ppg, sampling_rate=record.fs), sampling_rate=record.fs)
"""


@dataclass(frozen=True)
class Cost:
    cpu_s: float
    wall_s: float
    peak_mb: float

    def __str__(self) -> str:
        return f"CPU {self.cpu_s:5.1f} s  wall {self.wall_s:5.1f} s  peak {self.peak_mb:5.0f} MB"


def write_record(folder: Path, hours: int) -> Path:
    """Five real minutes, repeated. They are written in turn, since a child's peak memory starts from its parent's."""
    source = read_recording(REFERENCE_DATA / "icu" / "steady" / "a363l.hea")
    waves = np.nan_to_num(np.column_stack([source.channel(name).samples[: 300 * RATE_HZ] for name in ("II", "PLETH")]))
    gains = np.floor(30000 / np.abs(waves).max(axis=0))
    header = folder / f"hours{hours}.hea"
    with header.with_suffix(".dat").open("wb") as file:
        file.writelines([np.round(waves * gains).astype("<i2").tobytes()] * (12 * hours))
    lines = [f"{header.stem} 2 {RATE_HZ} {hours * 3600 * RATE_HZ}"]
    for gain, unit, name in zip(gains, ("mV", "NU"), ("II", "PLETH"), strict=True):
        lines.append(f"{header.stem}.dat 16 {gain:.0f}/{unit} 16 0 0 0 0 {name}")
    header.write_text("\n".join(lines) + "\n")
    return header


def measure(*arguments: str) -> Cost:
    start = time.perf_counter()
    with tempfile.TemporaryFile() as output, subprocess.Popen([sys.executable, *arguments], stdout=output) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"The run on {arguments[-1]} failed.")
    return Cost(usage.ru_utime + usage.ru_stime, time.perf_counter() - start, usage.ru_maxrss / 1024)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for hours in HOURS:
            header = write_record(Path(folder), hours)
            ours = measure("-m", "clinic.cli", "beats", str(header))
            print(f"Pulseproof {hours:2} h  {ours}", flush=True)
        peer = measure("-c", PEER, str(header.with_suffix("")))
    print(f"NeuroKit2  {hours:2} h  {peer}")
    print(f"Ratio: {ours.cpu_s / peer.cpu_s:.2f} of the CPU time, {ours.wall_s / peer.wall_s:.2f} of the wall time")


if __name__ == "__main__":
    main()
