"""Walk a MATLAB file before SciPy does, since SciPy believes every size and type code and can crash on a false one."""

import math
import mmap
import struct
import zlib
from pathlib import Path

from estimation import limits

Data = bytes | bytearray | mmap.mmap

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = frozenset((1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18))
_CELL, _STRUCT, _OBJECT, _TEXT, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_COMPLEX = 0x800
_VERSION_4_ITEM_BYTES = (8, 4, 4, 2, 2, 1)
_PIECE_BYTES = 1 << 14  # inflates to 17 MB at most


def require_sound(path: Path) -> None:
    """Passing a limit is an InputError. Damage is any other exception."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        walk = _Walk(path.name, len(data))
        if 0 in data[:4]:
            walk.version_4(data)
        else:
            walk.version_5(data)


class _Walk:
    def __init__(self, name: str, file_bytes: int) -> None:
        self._name, self._file_bytes = name, file_bytes
        self._arrays = self._samples = self._inflated = 0
        self._order = "<"

    def version_4(self, data: Data) -> None:
        order, at = "<" if 0 <= struct.unpack_from("<i", data)[0] <= 5000 else ">", 0
        while at < len(data):
            code, rows, columns, imaginary, name_bytes = struct.unpack_from(f"{order}5I", data, at)
            self._count(arrays=1, samples=rows * columns)
            parts = 2 if imaginary == 1 and code % 10 != 2 else 1
            at += 20 + name_bytes + rows * columns * parts * _VERSION_4_ITEM_BYTES[code // 10 % 10]
        if at > len(data):
            raise ValueError("cut short")

    def version_5(self, data: Data) -> None:
        self._order, at = "<" if data[126:128] == b"IM" else ">", _HEADER_BYTES
        while at < len(data):
            kind, size = struct.unpack_from(f"{self._order}2I", data, at)
            self._count(arrays=1)
            if kind == _COMPRESSED:
                self._matrix(self._inflate(data, at + 8, min(at + 8 + size, len(data))), 0, 1)
            else:
                self._matrix(data, at, 1)
            at += 8 + size

    def _count(self, *, arrays: int = 0, samples: int = 0) -> None:
        self._arrays += arrays
        self._samples += samples
        limits.MATLAB_ARRAYS.require(self._arrays, self._name)
        limits.SAMPLES.require(self._samples, self._name)

    def _inflate(self, data: Data, start: int, stop: int) -> bytearray:
        inflater, whole = zlib.decompressobj(), bytearray()
        for at in range(start, stop, _PIECE_BYTES):
            whole += inflater.decompress(data[at : min(at + _PIECE_BYTES, stop)])
            limits.require_expansion(self._inflated + len(whole), self._file_bytes, self._name)
            if inflater.eof:
                break
        self._inflated += len(whole)
        return whole

    def _plain(self, data: Data, at: int) -> tuple[range, int]:
        """Where the bytes of an element of numbers or text lie, and where the next element begins."""
        kind, size = struct.unpack_from(f"{self._order}2I", data, at)
        start, after = at + 8, at + 8 + size + -size % 8
        if kind >> 16:  # up to four bytes, packed into the tag
            kind, size, start, after = kind & 0xFFFF, kind >> 16, at + 4, at + 8
        if kind not in _PLAIN_TYPES or start + size > min(after, len(data)):
            raise ValueError("not an element of numbers")
        return range(start, start + size), after

    def _skip(self, data: Data, at: int, elements: int) -> int:
        for _ in range(elements):
            _, at = self._plain(data, at)
        return at

    def _matrix(self, data: Data, at: int, depth: int) -> int:
        """Gives where the array ends. Like SciPy it goes by the parts, as some writers misstate the whole's size."""
        limits.MATLAB_DEPTH.require(depth, self._name)
        kind, size = struct.unpack_from(f"{self._order}2I", data, at)
        if kind != _MATRIX or (depth == 1 and not size):
            raise ValueError("not an array")
        if not size:
            return at + 8
        (flags,) = struct.unpack_from(f"{self._order}I", data, at + 16)
        if (sort := flags & 0xFF) == _OPAQUE:
            return self._matrix(data, self._skip(data, at + 24, 3), depth + 1)
        shape, at = self._plain(data, at + 24)
        count = math.prod(struct.unpack_from(f"{self._order}{min(len(shape) // 4, 32)}I", data, shape.start))
        at = self._skip(data, at, 2 if sort == _OBJECT else 1)  # its name, and an object's class
        if sort in (_CELL, _STRUCT, _OBJECT, _FUNCTION):
            return self._members(data, at, sort, count, depth)
        if sort != _SPARSE:
            self._count(samples=count)
        if sort == _TEXT:
            text, at = self._plain(data, at)
            self._count(arrays=0 if text else count)  # SciPy makes up the blanks of a text that has no bytes
            if len(shape) < 8:
                raise ValueError("a text without a shape")
            return at
        return self._skip(data, at, (3 if sort == _SPARSE else 1) + bool(flags & _COMPLEX))

    def _members(self, data: Data, at: int, sort: int, count: int, depth: int) -> int:
        members = 1 if sort == _FUNCTION else count
        if sort in (_STRUCT, _OBJECT):
            width, at = self._plain(data, at)
            names, at = self._plain(data, at)
            fields = len(names) // struct.unpack_from(f"{self._order}I", data, width.start)[0]
            self._count(arrays=fields)
            members *= fields
        self._count(arrays=max(members, count))
        for _ in range(members):
            at = self._matrix(data, at, depth + 1)
        return at
