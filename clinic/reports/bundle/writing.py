import json
from collections.abc import Mapping
from dataclasses import asdict
from hashlib import sha256
from io import BytesIO
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from clinic import __version__
from clinic.reports.bundle import layout
from clinic.reports.bundle.tables import to_sheets
from clinic.spreadsheets import write_csv, write_xlsx
from validation import Dataset, Result, serialise

READ_ME = """\
Evidence bundle (format {format}), written by Pulseproof {version}

Protocol: {result.protocol_label}
Verdict: {result.verdict}

To check the checksums and compute every figure again from the readings, run:

    pulseproof verify BUNDLE

BUNDLE is this zip file, or the folder that it was unpacked to.

report.pdf      The report
subjects.csv    A row for each subject, by study code
references.csv  A row for each reference reading, with each observer's values
readings.csv    A row for each attempt by the device, void and withheld ones included
data.xlsx       The same three tables as a workbook
settings.json   The protocol and the study's settings
result.json     Every figure, unrounded, with each scored pair and each exclusion
manifest.json   The format, the software, the names, and a fingerprint of the data
SHA256SUMS      The SHA-256 of each file above

Pressures are in mmHg, other units end their column's name, and times are ISO 8601.
Error is device minus reference.

In a spreadsheet, open data.xlsx: a spreadsheet that opens a CSV file turns codes such as 007 into numbers.
In the CSV files, text that begins like a formula or with an apostrophe has one apostrophe put before it.
"""


def write_bundle(*, dataset: Dataset, protocol: str, result: Result, pdf: bytes, names: Mapping[str, Any]) -> bytes:
    """The zip file. `names` describe the study and the device, as JSON values."""
    sheets = to_sheets(dataset)
    manifest = {
        "format": layout.FORMAT,
        "software_version": __version__,
        "names": dict(names),
        "data_sha256": layout.data_sha256(dataset, protocol, names),
    }
    files = {
        layout.READ_ME: READ_ME.format(format=layout.FORMAT, version=__version__, result=result).encode(),
        layout.PDF: pdf,
        **{f"{sheet.name}.csv": write_csv(sheet) for sheet in sheets},
        layout.WORKBOOK: write_xlsx(sheets),
        layout.SETTINGS: _json({"protocol": protocol, "settings": asdict(dataset.settings)}),
        layout.RESULT: _json(serialise.dump(result)),
        layout.MANIFEST: _json(manifest),
    }
    files[layout.CHECKSUMS] = "".join(f"{sha256(data).hexdigest()}  {name}\n" for name, data in files.items()).encode()
    file = BytesIO()
    with ZipFile(file, "w", ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return file.getvalue()


def _json(value: Any) -> bytes:
    return f"{json.dumps(value, indent=1, ensure_ascii=False)}\n".encode()
