"""CPU time and peak memory to read ECG and PPG at 250 Hz, imports included: `python -m benchmarks.formats [HOURS]`."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import edfio
import numpy as np

from benchmarks.common import ROOT

RATE_HZ = 250
NAMES = ("II", "PLETH")
OURS = "from estimation.formats import read_recording; read_recording(path)"
WFDB = "import wfdb; wfdb.rdrecord(path.with_suffix(''))"
PEERS = {
    "format16.hea": WFDB,
    "format212.hea": WFDB,
    "day.edf": "import edfio; [signal.data for signal in edfio.read_edf(path).signals]",
    "day.csv": "import pandas; pandas.read_csv(path)",
}
# The kernel's own high-water mark, since ru_maxrss starts from the parent's.
REPORT = "print(time.process_time(), int(Path('/proc/self/status').read_text().split('VmHWM:')[1].split()[0]) / 1024)"


def write_files(folder: Path, seconds: int) -> None:
    second = np.random.default_rng(0).integers(-2000, 2000, (RATE_HZ, 2), dtype=np.int16)
    first, other = second.T & 0xFFF
    packed = np.c_[first & 255, first >> 8 | other >> 8 << 4, other & 255].astype(np.uint8)
    for code, data in ((16, second.astype("<i2")), (212, packed)):
        (folder / f"format{code}.dat").write_bytes(data.tobytes() * seconds)
        lines = "".join(f"format{code}.dat {code} 1000/mV 12 0 0 0 0 {name}\n" for name in NAMES)
        (folder / f"format{code}.hea").write_text(f"format{code} 2 {RATE_HZ} {seconds * RATE_HZ}\n{lines}")
    columns = zip(NAMES, second.T / 1000, strict=True)
    signals = [edfio.EdfSignal(np.tile(column, seconds), RATE_HZ, label=name) for name, column in columns]
    edfio.Edf(signals, annotations=[]).write(folder / "day.edf")
    rows = "".join(f"@.{at * 4:03},{ecg},{ppg}\n" for at, (ecg, ppg) in enumerate(second / 1000))
    with (folder / "day.csv").open("w") as file:
        file.write(f"time_s,{','.join(NAMES)}\n")
        file.writelines(rows.replace("@", str(at)) for at in range(seconds))


def measure(code: str, path: Path) -> tuple[float, float]:
    script = f"import sys, time; from pathlib import Path; path = Path(sys.argv[1]); {code}; {REPORT}"
    done = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True, check=True, cwd=ROOT)
    cpu_s, peak_mb = map(float, done.stdout.split())
    return cpu_s, peak_mb


def main() -> None:
    hours = float(sys.argv[1]) if len(sys.argv) > 1 else 24
    with TemporaryDirectory() as folder:
        write_files(Path(folder), round(hours * 3600))
        for name, peer in PEERS.items():
            (cpu_s, peak_mb), (peer_s, peer_mb) = (measure(code, Path(folder) / name) for code in (OURS, peer))
            print(f"{name:14} {cpu_s:5.1f} s, {cpu_s / peer_s:.2f} x peer; {peak_mb:4.0f} MB, peer {peer_mb:.0f} MB")


if __name__ == "__main__":
    main()
