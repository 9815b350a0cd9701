"""Transverse B-mode tracking: accuracy on dilated carotid stills, drift, speed and memory."""

import itertools
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np

from benchmarks.common import REFERENCE_DATA
from estimation.errors import NoResult
from estimation.formats.video import open_video
from estimation.simulation.bmode import Clip, Tissue, decaying, incompressible, simulate_clip, zoom
from estimation.ultrasound.bmode.overlay import write_video
from estimation.ultrasound.bmode.ring import track_ring
from estimation.ultrasound.bmode.track import Ring

AREA_PULSE = 0.08
RING_ERROR_PX = 4
CROP_PX = 280
# A child's own high-water mark; the one from wait4 would include this process's memory.
MEASURED_COMMAND = (
    "import sys; from clinic.cli import main; status = main(sys.argv[1:]);"
    "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0], file=sys.stderr); sys.exit(status)"
)


def dilated_stills(tissue: Tissue) -> Iterator[Clip]:
    pulse = simulate_clip(duration_s=3).area_ratios
    ratios = 1 + AREA_PULSE * (pulse - pulse.min()) / np.ptp(pulse)
    folder = REFERENCE_DATA / "ultrasound" / "carotid"
    for seed, path in enumerate(sorted((folder / "images").iterdir())):
        still, mask = (np.asarray(cv2.imread(str(each), 0)) for each in (path, folder / "masks" / path.name))
        rows, columns = np.nonzero(mask > 127)
        top, left = (round(each.mean()) - CROP_PX // 2 for each in (rows, columns))
        ring = Ring(float(columns.mean() - left), float(rows.mean() - top), (len(rows) / np.pi) ** 0.5)
        yield Clip(still[top : top + CROP_PX, left : left + CROP_PX], ring, ratios, tissue=tissue, noise=6, seed=seed)


def accuracy(scratch: Path) -> None:
    print("tissue          median r  least r  pulsation error %  area error %  areas within 10 %")
    random = np.random.default_rng(0)
    for tissue in (zoom, decaying, incompressible):
        rows = []
        for clip in dilated_stills(tissue):
            clip.save(scratch / "still.mp4")
            frames, truth = list(open_video(scratch / "still.mp4").frames()), clip.area_px
            for radius_error in (-RING_ERROR_PX, 0, RING_ERROR_PX):
                off = RING_ERROR_PX * np.exp(2j * np.pi * random.random())
                ring = Ring(clip.ring.x + off.real, clip.ring.y + off.imag, clip.ring.radius + radius_error)
                area = track_ring(frames, ring).area_px
                size = area.mean() / truth.mean()
                rows.append((np.corrcoef(area, truth)[0, 1], np.ptp(area) / np.ptp(truth) / size - 1, size - 1))
        r, pulsation, size = np.transpose(rows)
        print(
            f"{tissue.__name__:15} {np.median(r):.4f}    {r.min():.4f}   {100 * pulsation.min():+.1f} to "
            f"{100 * pulsation.max():+.1f}       {100 * size.min():+.1f} to {100 * size.max():+.1f}  "
            f"{np.sum(np.abs(size) <= 0.1)} of {len(size)}"
        )


def misplaced_rings() -> None:
    random, taken = np.random.default_rng(1), []
    folder = REFERENCE_DATA / "ultrasound" / "carotid"
    for path in sorted((folder / "images").iterdir()):
        still, mask = (np.asarray(cv2.imread(str(each), 0)) for each in (path, folder / "masks" / path.name))
        for x, y in random.integers(150, 560, (50, 2)).tolist():
            if not mask[y, x]:
                try:
                    taken.append(bool(track_ring([still] * 2, Ring(x, y, 55))))
                except NoResult:
                    taken.append(False)
    print(f"Rings laid off the artery and not refused: {sum(taken)} of {len(taken)}")


def drift() -> None:
    clip = simulate_clip(duration_s=120, size=(200, 160))
    error = track_ring(clip.frames(), clip.ring).area_px / clip.area_px
    print(f"Drift of area over 2 minutes: {100 * (error[-300:].mean() / error[:300].mean() - 1):+.3f} %")


def speed_and_memory(scratch: Path) -> None:
    clip = simulate_clip(duration_s=5, size=(640, 480))
    frames, ring, path = list(clip.frames()), clip.ring, scratch / "long.mp4"
    for duration_s in (10, 60):
        write_video(path, itertools.islice(itertools.cycle(frames + frames[::-1]), 30 * duration_s), 30)
        words = ["artery", str(path), "--center", f"{ring.x},{ring.y}", "--radius", str(ring.radius)]
        before, start = os.times(), time.perf_counter()
        done = subprocess.run([sys.executable, "-c", MEASURED_COMMAND, *words], capture_output=True, check=True)
        wall_s, after = time.perf_counter() - start, os.times()
        cpu_s = after.children_user + after.children_system - before.children_user - before.children_system
        print(
            f"640 × 480, {duration_s} s, {len(done.stdout.splitlines()) - 1} frames: {duration_s / cpu_s:.1f} × real "
            f"time by CPU, {duration_s / wall_s:.1f} × by the clock; peak {int(done.stderr.split()[-1]) / 1024:.0f} MB"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        accuracy(Path(folder))
        misplaced_rings()
        drift()
        speed_and_memory(Path(folder))
