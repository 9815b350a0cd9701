from clinic.exports.archive import zip_of
from clinic.exports.records import Records
from clinic.exports.tables import tables

NOTES = """\
columns.csv explains every column.
Void, calibration and entry readings are included, as are subjects who left. See status, use and subject_status.
"""


def write(records: Records) -> bytes:
    return zip_of(records, tables(records), NOTES)
