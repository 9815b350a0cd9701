"""The ways in which WFDB, EDF and BDF files pack whole numbers into bytes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Integers = NDArray[np.signedinteger]


@dataclass(frozen=True)
class Packing:
    bits: int
    group_bytes: int  # the shortest run of bytes that holds a whole number of samples
    group_samples: int
    unpack: Callable[[Bytes], Integers]


def unpack_24(raw: Bytes) -> Integers:
    padded = np.zeros((len(raw) // 3, 4), np.uint8)
    padded[:, 1:] = raw.reshape(-1, 3)
    return padded.view("<i4").ravel() >> 8


def _signed(columns: list[NDArray[np.integer]], bits: int) -> Integers:
    """Interleave the columns, of which only the lowest `bits` count, in two's complement."""
    return (np.stack(columns, axis=1, dtype=np.int16, casting="unsafe").ravel() << (16 - bits)) >> (16 - bits)


def _unpack_212(raw: Bytes) -> Integers:
    first, shared, second = raw.reshape(-1, 3).T.astype(np.int16)
    return _signed([first | shared << 8, second | shared >> 4 << 8], 12)


def _unpack_310(raw: Bytes) -> Integers:
    first, second = raw.view("<u2").reshape(-1, 2).T
    return _signed([first >> 1, second >> 1, first >> 11 | second >> 11 << 5], 10)


def _unpack_311(raw: Bytes) -> Integers:
    word = raw.view("<u4")
    return _signed([word, word >> 10, word >> 20], 10)


WFDB_PACKINGS = {
    8: Packing(8, 1, 1, lambda raw: raw.view("i1")),
    16: Packing(16, 2, 1, lambda raw: raw.view("<i2")),
    24: Packing(24, 3, 1, unpack_24),
    32: Packing(32, 4, 1, lambda raw: raw.view("<i4")),
    61: Packing(16, 2, 1, lambda raw: raw.view(">i2")),
    80: Packing(8, 1, 1, lambda raw: raw.astype(np.int16) - 128),
    160: Packing(16, 2, 1, lambda raw: raw.view("<u2").astype(np.int32) - 32768),
    212: Packing(12, 3, 2, _unpack_212),
    310: Packing(10, 4, 3, _unpack_310),
    311: Packing(10, 4, 3, _unpack_311),
}
