"""From an Excel or OpenDocument workbook to rows of text cells.

A small workbook can make its library ask for terabytes and abort, so it is opened by a process with capped memory.
"""

import io
import marshal
import os
import signal
import subprocess
import sys
from pathlib import Path

from estimation import limits
from estimation.errors import InputError
from estimation.formats.archive import open_archive
from estimation.formats.table_text import Row

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_READER = Path(__file__).with_name("workbook_process.py")


def is_workbook(data: bytes) -> bool:
    return data.startswith(_SIGNATURES)


def read_sheets(data: bytes, name: str) -> dict[str, list[Row]]:
    """The rows of each visible sheet that has any, by the sheet's name."""
    unreadable = InputError(
        f"{name}: the workbook cannot be opened. It is damaged, has a password, or is not a spreadsheet."
    )
    if data.startswith(b"PK"):
        try:
            with open_archive(io.BytesIO(data), name):
                pass
        except InputError as error:
            if error.__cause__:
                raise unreadable from error
            raise
    environment = os.environ | {"PYTHONPATH": str(_READER.parents[2]), "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run([sys.executable, "-P", _READER], input=data, capture_output=True, env=environment)
    if done.returncode == -signal.SIGXCPU:
        raise limits.WORKBOOK_CPU_S.refusal(name)
    if b"Cell limit exceeded" in done.stderr:
        raise limits.CELLS.refusal(name)
    if done.returncode:
        is_too_large = b"memory allocation of" in done.stderr or b"MemoryError" in done.stderr
        raise limits.WORKBOOK_MEMORY_MB.refusal(name) if is_too_large else unreadable
    if isinstance(sheets := marshal.loads(done.stdout), str):
        raise InputError(f"{name}, {sheets}")
    return {title: [Row(number, cells) for number, cells in enumerate(rows, 1)] for title, rows in sheets.items()}
