"""R peaks beside NeuroKit2, sleepecg and XQRS on the MIT-BIH Arrhythmia Database. --quick leaves out slow XQRS."""

import argparse
import time
from collections.abc import Callable

import neurokit2
import numpy as np
import sleepecg
from wfdb.processing import xqrs_detect

from benchmarks.common import REFERENCE_DATA
from benchmarks.mitdb import read_leads, score, summary
from estimation.beats import find_r_peaks
from estimation.beats.table import Floats


def _neurokit(samples: Floats, rate_hz: float) -> Floats:
    cleaned = neurokit2.ecg_clean(samples, sampling_rate=rate_hz)
    return np.asarray(neurokit2.ecg_peaks(cleaned, sampling_rate=rate_hz)[1]["ECG_R_Peaks"]) / rate_hz


DETECTORS: dict[str, Callable[[Floats, float], Floats]] = {
    "Pulseproof": lambda samples, rate_hz: find_r_peaks(samples, rate_hz).r_s,
    "NeuroKit2": _neurokit,
    "sleepecg": lambda samples, rate_hz: sleepecg.detect_heartbeats(samples, rate_hz) / rate_hz,
    "XQRS": lambda samples, rate_hz: xqrs_detect(samples, rate_hz, verbose=False) / rate_hz,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    quick = parser.parse_args().quick
    for lead, title in enumerate(("First lead", "Second lead")):
        ecgs = read_leads(REFERENCE_DATA / "mitdb", lead)
        print(f"{title}, {len(ecgs)} records")
        for name, detect in DETECTORS.items():
            if name == "XQRS" and (quick or lead):
                continue
            start = time.process_time()
            scores = [score(ecg, detect(ecg.samples, ecg.rate_hz)) for ecg in ecgs]
            print(f"  {name:<11} {summary(scores)}  CPU {time.process_time() - start:.1f} s", flush=True)


if __name__ == "__main__":
    main()
