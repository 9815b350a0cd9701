"""Echo lines from a table, a NumPy array or a MATLAB matrix."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from estimation import limits
from estimation.errors import InputError
from estimation.formats.cells import is_number, parse_number
from estimation.formats.table import Row, Table, read_table
from estimation.ultrasound.doppler_files import naming
from estimation.ultrasound.echoes import Diameters, echo_diameters
from estimation.ultrasound.velocities import Floats

_FEWEST_AXIS_STEPS = 3


def read_echoes(path: Path, *, sampling_hz: float, line_rate_hz: float | None = None) -> Diameters:
    """`sampling_hz` is the rate along a line. A row or column of times, depths or numbering is left out."""
    path = Path(path)
    notices: tuple[str, ...] = ()
    try:
        if path.suffix.lower() == ".npy":
            matrix = _from_numpy(path)
        elif path.suffix.lower() == ".mat":
            matrix = _from_matlab(path)
        else:
            limits.TABLE_MB.require(path.stat().st_size / limits.MB, path.name)
            table = read_table(path.read_bytes(), path.name)
            matrix, notices = _from_table(table), table.notices
    except OSError as error:
        raise InputError(f"{path.name}: the file cannot be opened ({error.strerror}).") from error
    with naming(path):
        found = echo_diameters(_without_axes(matrix), sampling_hz=sampling_hz, line_rate_hz=line_rate_hz)
    return replace(found, warnings=(*notices, *found.warnings))


def _from_numpy(path: Path) -> Floats:
    try:
        array = np.lib.format.open_memmap(path, mode="r")  # never unpickles
    except OSError:
        raise
    except Exception as error:  # a damaged header raises whatever Python's own parser does
        raise InputError(f"{path.name}: this is not a NumPy array of numbers, or it is cut short.") from error
    if array.dtype.kind not in "fiuc" or not array.size:
        raise InputError(f"{path.name}: it must hold numbers.")
    limits.ECHO_SAMPLES.require(array.size, path.name)
    return np.array(np.abs(array) if array.dtype.kind == "c" else array, dtype=np.float64).squeeze()


def _from_matlab(path: Path) -> Floats:
    from estimation.formats.matlab import flattened, load_variables

    arrays = {name: value for name, value in flattened(load_variables(path)) if value.dtype.kind in "fiuc"}
    limits.ECHO_SAMPLES.require(max((value.size for value in arrays.values()), default=0), path.name)
    arrays = {name: value for name, value in arrays.items() if value.size > 1 and not _is_axis(value.real.ravel())}
    most = max((value.size for value in arrays.values()), default=0)
    largest = [name for name, value in arrays.items() if value.size == most]
    if len(largest) != 1:
        raise InputError(f"{path.name}: it must hold one matrix of echo lines, but has {', '.join(largest) or 'none'}.")
    array = arrays[largest[0]]
    return np.asarray(np.abs(array) if array.dtype.kind == "c" else array, dtype=np.float64)


def _from_table(table: Table) -> Floats:
    header = table.header.cells
    rows = [table.header, *table.rows] if header[0] and all(map(is_number, filter(None, header))) else table.rows
    if not rows:
        raise InputError(f"{table.name}: the table has no rows of numbers.")
    limits.require_grid(len(rows), width := max(len(row.cells) for row in rows), table.name)
    columns = [at for at in range(width) if any(any(r.cells[at : at + 1]) for r in rows)]
    return np.array([[_sample(table, row, at) for at in columns] for row in rows])


def _sample(table: Table, row: Row, at: int) -> float:
    try:
        if at < len(row.cells) and (value := parse_number(row.cells[at], table.decimal_mark)) is not None:
            return value
        cause = "a sample is missing. Every line must be whole; the file may be cut short."
    except ValueError as error:
        cause = str(error)
    raise InputError(f"{table.name}, line {row.line}, column {at + 1}: {cause}")


def _without_axes(matrix: Floats) -> Floats:
    for _ in range(2 if matrix.ndim == 2 else 0):
        while len(matrix) > 1 and _is_axis(matrix[0, 1:]):
            matrix = matrix[1:]
        while len(matrix) > 1 and _is_axis(matrix[-1, 1:]):
            matrix = matrix[:-1]
        matrix = matrix.T
    return matrix


def _is_axis(values: Floats) -> bool:
    """Rising in even steps, give or take rounding."""
    steps = np.diff(values.astype(np.float64))
    if len(steps) < _FEWEST_AXIS_STEPS or steps.min() < 0 or not steps.any():
        return False
    even = np.linspace(values[0], values[-1], len(values))
    return bool(np.abs(values - even).max() < 0.01 * (even[-1] - even[0]))
