from collections.abc import Iterable
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

from clinic.exports.records import SIMULATED, Records
from clinic.spreadsheets import Sheet, write_csv

ABOUT_CSV = """\
The files are UTF-8. Read codes as text, or 007 becomes 7.
Text that a spreadsheet would take for a formula, or that begins with an apostrophe, has an apostrophe put before it.
Removing one leading apostrophe from any cell gives the text as it was entered.
"""


def zip_of(records: Records, sheets: Iterable[Sheet], notes: str) -> bytes:
    """A CSV file for each sheet, and a README."""
    heading = f"{records.study.name}\nExported from Pulseproof at {records.iso(records.at)}\n"
    warning = f"{SIMULATED}\n" if records.study.simulated else ""
    file = BytesIO()
    with ZipFile(file, "w", ZIP_DEFLATED) as archive:
        archive.writestr("README.txt", f"{warning}{heading}\n{notes}\n{ABOUT_CSV}")
        for sheet in sheets:
            archive.writestr(f"{sheet.name}.csv", write_csv(sheet))
    return file.getvalue()
