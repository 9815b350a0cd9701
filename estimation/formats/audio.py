"""Sound files, such as a Doppler machine's audio output."""

import struct
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from estimation import limits
from estimation.errors import InputError

AUDIO_SUFFIXES = (".wav", ".wave", ".flac", ".aif", ".aiff")
_UNSTATED_SIZE = 0x7FFFF000  # a recorder that writes to a stream puts this or more in place of the size


@dataclass(frozen=True, eq=False)
class Audio:
    samples: NDArray[np.float32]  # a column a channel; full scale is ±1
    rate_hz: float


def is_audio(path: Path) -> bool:
    return path.suffix.lower() in AUDIO_SUFFIXES


def read_audio(path: Path) -> Audio:
    import soundfile

    try:
        _require_whole_wav(path)
        # Given a name, libsndfile would also look for files beside it.
        with path.open("rb") as source, soundfile.SoundFile(source.fileno(), closefd=False) as file:
            if file.channels > 2:
                raise InputError(f"{path.name}: it has {file.channels} channels. Save it as mono or stereo.")
            limits.AUDIO_SAMPLES.require(file.frames, path.name)
            limits.RATE_HZ.require(file.samplerate, path.name)
            limits.require_expansion(file.frames * file.channels, path.stat().st_size, path.name, limits.FLAC_EXPANSION)
            audio = Audio(file.read(dtype="float32", always_2d=True), float(file.samplerate))
    except OSError as error:
        raise InputError(f"{path.name}: the file cannot be opened ({error.strerror}).") from error
    except soundfile.SoundFileError as error:
        raise InputError(f"{path.name}: this is not a sound file, or it is damaged or cut short.") from error
    if (invalid := np.flatnonzero(~np.isfinite(audio.samples).all(axis=1))).size:
        raise InputError(f"{path.name}: the sample at {invalid[0] / audio.rate_hz:.3f} s is not a number.")
    return audio


def _require_whole_wav(path: Path) -> None:
    """libsndfile reads what is left of a truncated WAV file without complaint."""
    with path.open("rb") as file:
        if file.read(12)[:4] != b"RIFF":
            return
        while len(header := file.read(8)) == 8:
            kind, size = struct.unpack("<4sI", header)
            if kind == b"data":
                if (present := path.stat().st_size - file.tell()) < size < _UNSTATED_SIZE:
                    raise InputError(
                        f"{path.name}: the file is truncated: it holds {present} of the {size} bytes of sound that "
                        "its header states. Copy or export it again."
                    )
                return
            file.seek(size + size % 2, 1)
