"""Choosing the beats among bursts of energy: first by their looks, then twice more beside the beats round them.

Each round is a small neural network. `python -m benchmarks.fit_qrs` fits their weights.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from estimation.beats.qrs_features import RATE_HZ, Bursts, Features, in_context
from estimation.beats.signals import Indices

WEIGHTS = Path(__file__).with_name("qrs_weights.json")
REFRACTORY_S = 0.2
HOPELESS_ODDS = -6.0
FEWEST_FOR_RHYTHM = 4


@dataclass(frozen=True, eq=False)
class Network:
    layers: Sequence[Features]  # the last row of each is its bias

    def log_odds(self, features: Features) -> Features:
        for layer in self.layers[:-1]:
            features = np.maximum(features @ layer[:-1] + layer[-1], 0)
        return (features @ self.layers[-1][:-1] + self.layers[-1][-1])[:, 0]


@cache
def fitted_networks() -> tuple[Network, ...]:
    rounds = json.loads(WEIGHTS.read_text(encoding="utf-8"))
    return tuple(Network([np.array(layer, dtype=np.float32) for layer in layers]) for layers in rounds)


def choose_beats(bursts: Bursts, networks: Sequence[Network]) -> Bursts:
    rows, odds = weigh(bursts, networks)
    return bursts[rows[winners(bursts.at[rows], odds)]]


def weigh(bursts: Bursts, networks: Sequence[Network]) -> tuple[Indices, Features]:
    """The bursts that have a chance of being beats, and the logarithm of the odds that each is one."""
    odds = networks[0].log_odds(bursts.looks)
    rows = np.flatnonzero(odds > HOPELESS_ODDS)
    bursts, odds = bursts[rows], odds[rows]
    for network in networks[1:]:
        if len(beats := winners(bursts.at, odds)) >= FEWEST_FOR_RHYTHM:
            odds = network.log_odds(in_context(bursts, beats, odds))
    return rows, odds


def winners(at: Indices, odds: Features) -> Indices:
    """Bursts more likely than not to be beats; of two too close for both to be, the likelier."""
    likely = np.flatnonzero(odds > 0)
    first = np.flatnonzero(np.diff(at[likely]) < REFRACTORY_S * RATE_HZ)
    return np.delete(likely, first + (odds[likely[first + 1]] < odds[likely[first]]))
