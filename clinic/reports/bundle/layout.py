"""The files of a bundle. A change that an older reader would misread needs a new format number."""

import json
from collections.abc import Mapping
from hashlib import sha256
from typing import Any

from clinic.reports.bundle.tables import TABLES, to_sheets
from validation import Dataset, serialise

FORMAT = 1
MANIFEST = "manifest.json"
SETTINGS = "settings.json"
RESULT = "result.json"
WORKBOOK = "data.xlsx"
PDF = "report.pdf"
READ_ME = "README.txt"
CHECKSUMS = "SHA256SUMS"
CHECKED = (READ_ME, MANIFEST, SETTINGS, *(f"{table}.csv" for table in TABLES), WORKBOOK, RESULT, PDF)


def data_sha256(dataset: Dataset, protocol: str, names: Mapping[str, Any]) -> str:
    """Covers what no figure shows, such as a void reading's value. Empty cells and their columns do not count."""
    tables = {
        sheet.name: [
            {
                column: cell if isinstance(cell, str) else float(cell) + 0.0
                for column, cell in zip(sheet.columns, row, strict=True)
                if cell not in (None, "")
            }
            for row in sheet.rows
        ]
        for sheet in to_sheets(dataset)
    }
    whole = [protocol, dict(names), serialise.dump(dataset.settings), tables]
    return sha256(json.dumps(whole, sort_keys=True).encode()).hexdigest()
