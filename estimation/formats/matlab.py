"""MATLAB files: vectors or matrices of samples, with a rate or a vector of times beside them."""

import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.io import loadmat

from estimation import limits
from estimation.errors import InputError
from estimation.formats.cells import key_of, parse_header
from estimation.formats.matlab_bounds import require_sound
from estimation.formats.recording import Channel, RateNeeded, Recording, distinct_names
from estimation.formats.request import Request

Variables = dict[str, NDArray[Any]]

_RATE = r"fs|sr|srate|sfreq|(?:sampling|sample|samp)(?:rate|frequency|freq)"
_VAGUE_RATE = r"f|freq|frequency|rate"
_TIME_KEY = re.compile(r"t|tm|(t|time|times|timestamps?)(s|sec|ms)?")
_LABEL_KEY = re.compile(r"(channel|signal|ch)?(labels?|names?)|channels")
_FEWEST_SAMPLES = 16


def read(path: Path, request: Request) -> Recording:
    variables = dict(flattened(load_variables(path)))
    numeric = {name: value for name, value in variables.items() if value.dtype.kind in "fiu"}
    if list(variables) == list(numeric) == ["val"] and numeric["val"].dtype.kind == "i":
        raise InputError(f"{path.name}: its WFDB header, {path.stem}.hea, is missing. The two are needed together.")
    arrays = {
        name: np.atleast_2d(value.T if len(value) > value.shape[-1] else value)
        for name, value in numeric.items()
        if value.ndim in (1, 2)
        and max(value.shape) >= _FEWEST_SAMPLES
        and 0 < value.size / max(value.shape) <= limits.CHANNELS.most
    }
    clocks = [name for name, rows in arrays.items() if len(rows) == 1 and _TIME_KEY.fullmatch(_key(name))]
    times = {name: arrays.pop(name)[0] for name in clocks}
    if not arrays:
        limits.CHANNELS.require(
            max((min(each.shape) for each in numeric.values() if each.ndim == 2), default=0), path.name
        )
        raise InputError(f"{path.name}: it holds no vector or matrix of samples. Save the signals as plain arrays.")
    limits.CHANNELS.require(len(arrays), path.name)
    scalars = {name: float(value.item()) for name, value in numeric.items() if value.size == 1}
    rates = {name: _stated_rate_hz(name, scalars, path.name) for name in arrays}
    # Of the arrays that share a rate, shorter ones are marks or results, not signals.
    longest = {rate: max(arrays[name].shape[1] for name in arrays if rates[name] == rate) for rate in rates.values()}
    left_out = [name for name, rows in arrays.items() if rows.shape[1] < longest[rates[name]]]
    warnings = tuple(f"The variable {name!r} is shorter than the signals and was left out." for name in left_out)
    arrays = {name: rows for name, rows in arrays.items() if name not in left_out}
    limits.CHANNELS.require(sum(map(len, arrays.values())), path.name)
    headers = [parse_header(label) for label in _labels(arrays, variables)]
    names = distinct_names([header.label for header in headers])
    rows = [(row, rates[name]) for name, array in arrays.items() for row in array]
    if len(times) == 1 and {len(row) for row, _ in rows} == {len(times[clocks[0]])}:
        from estimation.formats.delimited import from_frames
        from estimation.formats.delimited_rows import frame_of

        timed = [parse_header(clocks[0].rpartition(".")[2].replace("tm", "t")), *headers]
        frame = frame_of(path.name, timed, [times[clocks[0]], *(row for row, _ in rows)], rows[0][1])
        recording = from_frames(iter([frame]), request)
        return Recording(path.name, recording.channels, recording.started_at, warnings + recording.warnings)
    channels = []
    for at in request.chosen(names, path.name):
        row, stated_hz = rows[at]
        if (rate_hz := stated_hz or request.rate_hz) is None:
            raise RateNeeded.because(path.name, "it has no variable such as fs for the rate")
        samples = row.astype(np.float32)
        samples[np.isinf(samples)] = np.nan
        channels.append(Channel(names[at], samples, rate_hz, headers[at].unit))
    return Recording(path.name, tuple(channels), warnings=warnings)


def load_variables(path: Path) -> Mapping[str, Any]:
    with path.open("rb") as file:
        if file.read(10) == b"MATLAB 7.3":
            raise InputError(
                f"{path.name}: MATLAB's version 7.3 files cannot be read. Save it again with save(name, '-v7')."
            )
        try:
            require_sound(path)
            loaded: Mapping[str, Any] = loadmat(file, simplify_cells=True)
        except InputError:
            raise
        except Exception as error:  # scipy has no one error for a damaged file
            raise InputError(f"{path.name}: this is not a MATLAB file, or it is damaged.") from error
    return loaded


def flattened(variables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, NDArray[Any]]]:
    for name, value in variables.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{name}.")
        elif isinstance(value, np.ndarray | int | float | str) and not name.startswith("__"):
            yield prefix + name, np.asarray(value)


def _key(name: str) -> str:
    return key_of(name.rpartition(".")[2])


def _stated_rate_hz(array: str, scalars: dict[str, float], file_name: str) -> float | None:
    """The array's own rate (`ecg_fs`), or else the nearest one: in its structure, or around it."""
    scopes = [array[: at + 1] for at in range(len(array) - 1, 0, -1) if array[at] == "."] + [""]
    own, either = re.escape(_key(array)), f"(?:{_RATE}|{_VAGUE_RATE})"
    for scope in scopes:
        beside = {name: value for name, value in scalars.items() if name == scope + name.rpartition(".")[2]}
        for pattern in (f"{own}{either}|{either}{own}", _RATE, _VAGUE_RATE):
            found = {name: value for name, value in beside.items() if re.fullmatch(f"(?:{pattern})(?:hz)?", _key(name))}
            if len(set(found.values())) > 1 or not all(0 < value < math.inf for value in found.values()):
                stated = ", ".join(f"{name} = {value:g}" for name, value in found.items())
                raise InputError(f"{file_name}: it must give one sampling rate above 0 Hz, but has {stated}.")
            if found:
                return found.popitem()[1]
    return None


def _labels(arrays: Variables, variables: Variables) -> list[str]:
    """A vector is named as its variable. A lone matrix takes a list of labels, or else its channels are numbered."""
    if len(arrays) == 1:
        (rows,) = arrays.values()
        for name, value in variables.items():
            texts = [text for text in value.ravel() if isinstance(text, str)] if value.dtype.kind in "UO" else []
            if _LABEL_KEY.fullmatch(_key(name)) and len(texts) == len(rows):
                return [str(text) for text in texts]
        if len(rows) > 1:
            return [""] * len(rows)
    return [
        name if len(rows) == 1 else f"{name} {number}"
        for name, rows in arrays.items()
        for number in range(1, len(rows) + 1)
    ]
