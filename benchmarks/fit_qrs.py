"""Fit the networks that choose QRS complexes. With --check, score each half of the records by a fit to the other."""

import argparse
import json
import warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

from benchmarks.common import REFERENCE_DATA
from benchmarks.hard_ecgs import drawn, hardened, pieces
from benchmarks.mitdb import Labelled, nearest, read_leads, score, summary
from estimation.beats.ecg import find_r_peaks
from estimation.beats.qrs_choice import FEWEST_FOR_RHYTHM, WEIGHTS, Network, weigh, winners
from estimation.beats.qrs_features import RATE_HZ, Bursts, Features, find_bursts, in_context
from estimation.beats.qrs_timing import Wave

ROUNDS = 3
HIDDEN = (32, 16)
EPOCHS = 12
MATCH_S = 0.14
LAG_S = 0.03  # a wide or paced complex has its energy well after its label


def fit(leads: list[Labelled]) -> list[Network]:
    random = np.random.default_rng(0)
    parts = [part for lead in leads for part in pieces(lead, 120)]
    ecgs = [*parts, *(hardened(part, random) for part in parts)]
    ecgs += [hardened(drawn(random), random) if turn % 2 else drawn(random) for turn in range(len(parts) // 3)]
    examples = [example for ecg in ecgs if (example := _example(ecg))]
    networks: list[Network] = []
    for _ in range(ROUNDS):
        features, answers = zip(*(_asked(*example, networks) for example in examples), strict=True)
        networks.append(_network(np.vstack([table for table in features if len(table)]), np.concatenate(answers)))
    return networks


def _example(ecg: Labelled) -> tuple[Bursts, np.ndarray] | None:
    """The bursts of an ECG and their answers: 1 for the largest near each label, 0 for others, -1 in flutter."""
    bursts = find_bursts(Wave.of(ecg.samples, ecg.rate_hz).at_rate(RATE_HZ), np.ptp(ecg.samples))
    if bursts is None or not len(ecg.beats_s):
        return None
    times_s = bursts.at / RATE_HZ - LAG_S
    label = nearest(ecg.beats_s, times_s)
    miss_s = np.abs(ecg.beats_s[label] - times_s)
    near = np.flatnonzero(miss_s < MATCH_S)
    near = near[np.argsort(miss_s[near] / MATCH_S - bursts.sizes[near, 0])]
    answers = np.where(ecg.outside_flutter(times_s), 0, -1)
    answers[near[np.unique(label[near], return_index=True)[1]]] = 1
    return bursts, answers


def _asked(bursts: Bursts, answers: np.ndarray, earlier: list[Network]) -> tuple[Features, np.ndarray]:
    features = bursts.looks
    if earlier:
        rows, odds = weigh(bursts, earlier)
        if len(beats := winners(bursts.at[rows], odds)) < FEWEST_FOR_RHYTHM:
            return features[:0], answers[:0]
        features, answers = in_context(bursts[rows], beats, odds), answers[rows]
    return features[answers >= 0], answers[answers >= 0]


def _network(features: Features, answers: np.ndarray) -> Network:
    mean, spread = features.mean(axis=0), features.std(axis=0)
    features = (features - mean) / spread
    model = MLPClassifier(
        HIDDEN, alpha=0.03, batch_size=1024, learning_rate_init=0.004, max_iter=EPOCHS, random_state=0
    )
    warnings.simplefilter("ignore", ConvergenceWarning)
    model.fit(features, answers)
    # Large batches settle the weights where small ones left them jittering.
    model.set_params(warm_start=True, batch_size=16384, learning_rate_init=0.0005, max_iter=3).fit(features, answers)
    layers = [np.vstack(pair) for pair in zip(model.coefs_, model.intercepts_, strict=True)]
    layers[0][:-1] /= spread[:, None]
    layers[0][-1] -= mean @ layers[0][:-1]
    return Network(layers)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    check = parser.parse_args().check
    first, second = (read_leads(REFERENCE_DATA / "mitdb", lead) for lead in (0, 1))
    if not check:
        rounds = [[layer.astype(float).round(4).tolist() for layer in each.layers] for each in fit(first + second)]
        WEIGHTS.write_text(json.dumps(rounds, separators=(",", ":")) + "\n", encoding="utf-8")
        return
    by_other_half = [fit(first[half::2] + second[half::2]) for half in (1, 0)]
    for name, leads in (("First lead", first), ("Second lead", second)):
        found = [find_r_peaks(e.samples, e.rate_hz, networks=by_other_half[n % 2]) for n, e in enumerate(leads)]
        print(name, summary([score(ecg, peaks.r_s) for ecg, peaks in zip(leads, found, strict=True)]))


if __name__ == "__main__":
    main()
