"""Beats as a pyramid of tiles. The finest hold every point and rejected beat; coarser ones pool the rejected."""

import json
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from clinic.recordings.viewer.samples import FACTOR, Read
from estimation.beats.table import Beats

TILE_S = 300
POOLS_A_TILE = 1024
POINTS_WITHIN_S = 90  # in a longer view they would hide the waves
POINTS = ("r_s", "foot_s", "peak_s")
LEAD_S = 0.1  # a beat's shading begins before its first point
LONGEST_BEAT_S = 1.5


class Rejected(NamedTuple):
    start_s: float
    end_s: float
    reason: str
    beats: int


@dataclass(frozen=True)
class VisibleBeats:
    rejected: list[Rejected] = field(default_factory=list)
    points: dict[str, list[float]] | None = None  # None where the view is too long for them


def beat_tiles(beats: Beats, duration_s: float) -> Iterator[tuple[str, bytes]]:
    starts_s = np.maximum(beats.time_s - LEAD_S, 0).round(3)
    ends_s = np.minimum(np.r_[starts_s[1:], duration_s], starts_s + LONGEST_BEAT_S).round(3)
    rejected = [
        Rejected(float(starts_s[row]), float(ends_s[row]), str(beats.reason[row]), 1)
        for row in np.flatnonzero(~beats.usable)
    ]
    for level in range(_level_for(duration_s) + 1):
        tile_s = TILE_S * FACTOR**level
        by_tile = defaultdict(list)
        for each in _pooled(rejected, tile_s / POOLS_A_TILE) if level else rejected:
            for number in _tiles(each.start_s, each.end_s, tile_s):
                by_tile[number].append(each)
        for number in _tiles(0, duration_s, tile_s):
            points = {} if level else _points(beats, number * tile_s, (number + 1) * tile_s)
            yield f"{level}-{number}", json.dumps({"rejected": by_tile[number], "points": points}).encode()


def read_beats(read: Read, start_s: float, end_s: float) -> VisibleBeats:
    """The span must lie within the recording."""
    level = _level_for(end_s - start_s)
    tiles = [json.loads(read(f"{level}-{number}")) for number in _tiles(start_s, end_s, TILE_S * FACTOR**level)]
    rejected = {Rejected(*row) for tile in tiles for row in tile["rejected"] if row[0] < end_s and start_s < row[1]}
    if end_s - start_s > POINTS_WITHIN_S:
        return VisibleBeats(_joined(rejected))
    points = {name: [at for tile in tiles for at in tile["points"][name] if start_s <= at <= end_s] for name in POINTS}
    return VisibleBeats(_joined(rejected), points)


def _level_for(span_s: float) -> int:
    level = 0
    while span_s > TILE_S * FACTOR**level:
        level += 1
    return level


def _tiles(start_s: float, end_s: float, tile_s: float) -> range:
    return range(math.floor(start_s / tile_s), math.floor(end_s / tile_s) + 1)


def _points(beats: Beats, start_s: float, end_s: float) -> dict[str, list[float]]:
    columns = {name: getattr(beats, name) for name in POINTS}
    return {name: at[(start_s <= at) & (at < end_s)].round(4).tolist() for name, at in columns.items()}


def _pooled(rejected: Iterable[Rejected], pool_s: float) -> Iterable[Rejected]:
    pools: dict[tuple[float, str], Rejected] = {}
    for each in rejected:
        key = each.start_s // pool_s, each.reason
        pools[key] = _extended(pools[key], each) if key in pools else each
    return pools.values()


def _joined(rejected: Iterable[Rejected]) -> list[Rejected]:
    """Neighbours with the same reason become one stretch."""
    runs: list[Rejected] = []
    for each in sorted(rejected):
        follows = runs and runs[-1].reason == each.reason and each.start_s <= runs[-1].end_s
        runs.append(_extended(runs.pop(), each) if follows else each)
    return runs


def _extended(first: Rejected, later: Rejected) -> Rejected:
    return Rejected(first.start_s, later.end_s, first.reason, first.beats + later.beats)
