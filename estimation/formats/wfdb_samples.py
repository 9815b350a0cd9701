"""One WFDB signal file, read in blocks. The wfdb library is slow to import and holds every channel at once."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from estimation import limits
from estimation.errors import InputError
from estimation.formats.packing import WFDB_PACKINGS, Integers
from estimation.formats.wfdb_header import NO_FILE, Header, Signal

_FLAC_BITS = {508: 8, 516: 16, 524: 24}
_DIFFERENCES = 8  # the format that stores each sample's step from the last, and has no invalid value
_BLOCK_SAMPLES = 1 << 19


class SignalFile:
    def __init__(self, header: Header, name: str) -> None:
        self.path: Path = header.path.with_name(name)
        self.signals = {at: signal for at, signal in enumerate(header.signals) if signal.file == name}
        self._first: Signal = next(iter(self.signals.values()))
        self._width = sum(signal.per_frame for signal in self.signals.values())
        # A multiple of six frames ends on a whole byte in every packing.
        self._block_frames = 6 * max(_BLOCK_SAMPLES // self._width // 6, 1)
        code = self._first.format
        if code not in WFDB_PACKINGS and code not in _FLAC_BITS:
            raise InputError(f"{header.path.name}: it gives {name} the format {code}, which WFDB does not define.")
        if any(signal.format != code for signal in self.signals.values()):
            raise InputError(f"{header.path.name}: it gives {name} more than one format.")

    def stored_frames(self) -> int:
        if self._first.format in _FLAC_BITS:
            import soundfile

            try:
                with self.path.open("rb") as file:
                    found = soundfile.info(file)
            except soundfile.SoundFileError as error:
                raise self._damaged() from error
            if found.format != "FLAC" or found.channels * self._first.per_frame != self._width:
                raise self._damaged()
            samples = int(found.frames) * found.channels
            limits.require_expansion(samples, self.path.stat().st_size, self.path.name, limits.FLAC_EXPANSION)
            return max(int(found.frames) - self._first.offset, 0) // self._first.per_frame
        packing = WFDB_PACKINGS[self._first.format]
        size = max(self.path.stat().st_size - self._first.offset, 0)
        return size * packing.group_samples // packing.group_bytes // self._width

    def fill(self, targets: Mapping[int, NDArray[np.float32]], frames: int) -> None:
        """Write physical values into the targets, which are keyed by the signal's position in the header."""
        code = self._first.format
        invalid = -(2 ** ((_FLAC_BITS.get(code) or WFDB_PACKINGS[code].bits) - 1))
        levels = {at: signal.first_value for at, signal in self.signals.items()}
        done = 0
        for block in self._flac_blocks(frames) if code in _FLAC_BITS else self._packed_blocks(frames):
            column = 0
            for at, signal in self.signals.items():
                column += signal.per_frame
                if at not in targets:
                    continue
                digital = block[:, column - signal.per_frame : column].astype(np.float64).ravel()
                if code == _DIFFERENCES:
                    digital = np.cumsum(digital) + levels[at]
                    levels[at] = int(digital[-1])
                else:
                    digital[digital == invalid] = np.nan
                start = (done - signal.skew_frames) * signal.per_frame
                digital, start = digital[max(-start, 0) :], max(start, 0)
                digital -= signal.baseline
                digital /= signal.gain
                targets[at][start : start + len(digital)] = digital
            done += len(block)
        if done < frames:
            raise self._damaged()

    def _packed_blocks(self, frames: int) -> Iterator[Integers]:
        packing = WFDB_PACKINGS[self._first.format]
        with self.path.open("rb") as file:
            file.seek(self._first.offset)
            for start in range(0, frames, self._block_frames):
                count = min(self._block_frames, frames - start) * self._width
                size = -(-count // packing.group_samples) * packing.group_bytes
                raw = np.frombuffer(file.read(size).ljust(size, b"\0"), np.uint8)  # the last group may be partial
                yield packing.unpack(raw)[:count].reshape(-1, self._width)

    def _flac_blocks(self, frames: int) -> Iterator[Integers]:
        import soundfile

        per_frame = self._first.per_frame
        try:
            with self.path.open("rb") as file, soundfile.SoundFile(file) as sound:
                spare_bits = 32 - {"PCM_S8": 8, "PCM_16": 16, "PCM_24": 24}[sound.subtype]
                sound.seek(self._first.offset)
                for start in range(0, frames, self._block_frames):
                    count = min(self._block_frames, frames - start)
                    block = sound.read(count * per_frame, dtype="int32", always_2d=True) >> spare_bits
                    yield block.reshape(count, per_frame, -1).transpose(0, 2, 1).reshape(count, self._width)
        except (soundfile.SoundFileError, KeyError, ValueError) as error:
            raise self._damaged() from error

    def _damaged(self) -> InputError:
        return InputError(f"{self.path.name}: the signal file is damaged, or is not what its header describes.")


def signal_files(header: Header) -> list[SignalFile]:
    names = dict.fromkeys(signal.file for signal in header.signals if signal.file != NO_FILE and signal.format)
    return [SignalFile(header, name) for name in names]
