"""The labelled ECGs of the MIT-BIH Arrhythmia Database, and scoring against their labels."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from estimation.beats.signals import Mask
from estimation.beats.table import Floats

BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")
TOLERANCE_S = 0.1


@dataclass(frozen=True, eq=False)
class Labelled:
    samples: Floats
    rate_hz: float
    beats_s: Floats
    ectopic: Mask
    flutter_s: Floats  # rows of start and end; flutter has no beats to label

    def outside_flutter(self, times_s: Floats) -> Mask:
        return np.searchsorted(self.flutter_s.ravel(), times_s) % 2 == 0


@dataclass(frozen=True)
class Score:
    agreed: int
    labelled: int
    found: int
    within_10_ms: int

    @property
    def f1(self) -> float:
        return 2 * self.agreed / (self.labelled + self.found)


def read_leads(folder: Path, lead: int) -> list[Labelled]:
    import wfdb

    leads = []
    for header in sorted(folder.glob("*.hea")):
        path = str(header.with_suffix(""))
        record, labels = wfdb.rdrecord(path, channels=[lead]), wfdb.rdann(path, "atr")
        symbols, times_s = np.array(labels.symbol), labels.sample / record.fs
        beat, flutter_s = np.isin(symbols, BEAT_SYMBOLS), times_s[np.isin(symbols, ["[", "]"])].reshape(-1, 2)
        leads.append(Labelled(record.p_signal[:, 0], record.fs, times_s[beat], symbols[beat] == "V", flutter_s))
    return leads


def nearest(times_s: Floats, to_s: Floats) -> np.ndarray:
    return np.searchsorted((times_s[1:] + times_s[:-1]) / 2, to_s)


def score(ecg: Labelled, found_s: Floats) -> Score:
    """A peak can agree with one label only."""
    found_s = found_s[ecg.outside_flutter(found_s)]
    if not len(found_s):
        return Score(0, len(ecg.beats_s), 0, 0)
    match = nearest(found_s, ecg.beats_s)
    miss_s = np.abs(found_s[match] - ecg.beats_s)
    return Score(len(set(match[miss_s <= TOLERANCE_S])), len(match), len(found_s), int(np.sum(miss_s <= 0.01)))


def summary(scores: list[Score]) -> str:
    total = Score(*np.sum([list(vars(each).values()) for each in scores], axis=0))
    return (
        f"F1 {total.f1:.4f}  worst {min(each.f1 for each in scores):.3f}  "
        f"within 10 ms {total.within_10_ms / total.agreed:.1%}"
    )
