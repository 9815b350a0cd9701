"""Pulse detection beside NeuroKit2's, judged against the ECG of bedside records; then time and memory for 24 h."""

import time
import tracemalloc
import warnings
from dataclasses import replace
from pathlib import Path

import neurokit2
import numpy as np

from benchmarks.common import REFERENCE_DATA
from estimation.beats import detect_beats, find_pulses, find_r_peaks
from estimation.beats.table import Floats
from estimation.formats import Channel, read_recording

TOLERANCE_S = 0.15
LAGS_S = np.arange(0, 1.6, 0.01)


def neurokit_peaks_s(pulse: Channel) -> Floats:
    cleaned = neurokit2.ppg_clean(pulse.samples, sampling_rate=pulse.rate_hz)
    return neurokit2.ppg_findpeaks(cleaned, sampling_rate=pulse.rate_hz)["PPG_Peaks"] / pulse.rate_hz


def agreement(r_s: Floats, peak_s: Floats) -> tuple[int, int]:
    """F1's numerator and denominator. Each detector is given the one lag that suits it best."""

    def matched(lag_s: float) -> int:
        beat = np.searchsorted((r_s[1:] + r_s[:-1]) / 2, peak_s - lag_s)
        return len(np.unique(beat[np.abs(peak_s - lag_s - r_s[beat]) <= TOLERANCE_S]))

    return 2 * max(map(matched, LAGS_S)), len(r_s) + len(peak_s)


def channels(header: Path) -> tuple[Channel, Channel]:
    recording = read_recording(header)
    return recording.channels[0], recording.channel("PLETH")


def compare_detection() -> None:
    print("F1 of all detected pulses: group, Pulseproof, NeuroKit2")
    for group in ("steady", "wandering", "bad-line"):
        counts = []
        for header in sorted((REFERENCE_DATA / "icu" / group).glob("*.hea")):
            ecg, pulse = channels(header)
            r_s = find_r_peaks(ecg.samples, ecg.rate_hz).r_s
            ours_s = find_pulses(pulse.samples, pulse.rate_hz).peak_s
            counts.append([agreement(r_s, ours_s), agreement(r_s, neurokit_peaks_s(pulse))])
        agreed, total = np.sum(counts, axis=0).T
        print(f"{group:10}", *(f"{f1:.4f}" for f1 in agreed / total))


def compare_cost() -> None:
    record = channels(min((REFERENCE_DATA / "icu" / "steady").glob("*.hea")))
    for hours in (6, 24):
        ecg, pulse = (
            replace(one, samples=np.resize(np.nan_to_num(one.samples, nan=0).astype(np.float32), hours * 3600 * 250))
            for one in record
        )
        start = time.process_time()
        detect_beats(ecg=ecg, pulse=pulse)
        print(f"detect_beats, {hours} h at 250 Hz: {time.process_time() - start:.1f} CPU s")
    tracemalloc.start()
    detect_beats(ecg=ecg, pulse=pulse)
    print(f"Memory beyond the input, 24 h: {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")
    tracemalloc.stop()
    start = time.process_time()
    find_pulses(pulse.samples, pulse.rate_hz)
    middle = time.process_time()
    neurokit_peaks_s(pulse)
    print(f"The pulse alone, 24 h: {middle - start:.1f} CPU s; NeuroKit2 {time.process_time() - middle:.1f}")


if __name__ == "__main__":
    warnings.filterwarnings("ignore", module="neurokit2")
    compare_detection()
    compare_cost()
