"""WFDB records, as PhysioNet publishes them."""

from pathlib import Path

import wfdb

from estimation.errors import InputError
from estimation.formats.recording import Channel, RateNeeded, Recording, distinct_names
from estimation.formats.wfdb_header import header_lines, require_files


def read(path: Path, rate_hz: float | None) -> Recording:
    path = path.absolute()
    if "::" in str(path):  # wfdb's file layer would take it for a chain of URLs
        raise InputError(f"{path.name}: a WFDB record cannot have '::' in its path. Rename it.")
    if path.suffix != ".hea":
        raise InputError(f"{path.name}: a WFDB header's name must end in .hea, in lower case. Rename it.")
    require_files(path)
    record_line = header_lines(path)[0]
    if int(record_line[1]) == 0:
        raise InputError(f"{path.name}: the record has no signals.")
    states_rate = len(record_line) > 2
    if not states_rate and rate_hz is None:
        raise RateNeeded.because(path.name, "the header gives no frequency")
    try:
        record = wfdb.rdrecord(str(path.with_suffix("")), smooth_frames=False)
    except Exception as error:  # wfdb has no error of its own for a damaged record
        raise InputError(
            f"{path.name}: the record cannot be read. Its header is damaged, or a signal file is shorter than the "
            "header says."
        ) from error
    frame_rate_hz = float(record.fs if states_rate or rate_hz is None else rate_hz)
    if frame_rate_hz <= 0:
        raise InputError(f"{path.name}: the header gives a sampling rate of {frame_rate_hz:g} Hz.")
    if not record.sig_len:
        raise InputError(f"{path.name}: the record has no samples.")
    names = distinct_names([name or "" for name in record.sig_name])
    signals = zip(names, record.e_p_signal, record.samps_per_frame, record.units, strict=True)
    channels = tuple(
        Channel(name, samples, frame_rate_hz * (per_frame or 1), unit or "")
        for name, samples, per_frame, unit in signals
    )
    return Recording(path.name, channels, record.base_datetime)
