"""PostgreSQL can store no NUL, and binary files can hold one in any text."""

import io
import zipfile

import numpy as np
from edfio import Edf, EdfSignal
from openpyxl import Workbook

from estimation.formats.table_workbook import read_sheets


def test_a_nul_in_a_channels_name_or_unit_becomes_a_space(upload):
    signal = EdfSignal(np.sin(np.arange(7500) / 40), 250, label="ECG#II", physical_dimension="m#V")
    Edf([signal]).write(file := io.BytesIO())
    content = file.getvalue().replace(b"ECG#II", b"ECG\0II").replace(b"m#V", b"m\0V", 1)
    recording = upload(content, name="visit.edf")
    recording.refresh_from_db()
    assert [(each["name"], each["unit"]) for each in recording.channels] == [("ECG II", "m V")]


def test_a_nul_in_a_workbooks_cell_becomes_a_space():
    (workbook := Workbook()).active.append(["A#1"])
    workbook.save(plain := io.BytesIO())
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(changed := io.BytesIO(), "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"A#1", b"A_x0000_1"))
    assert read_sheets(changed.getvalue(), "table.xlsx")["Sheet"][0].cells == ("A 1",)
