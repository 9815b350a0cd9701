from clinic.exports.records import Records
from clinic.exports.tables import tables
from clinic.spreadsheets import write_xlsx


def write(records: Records) -> bytes:
    return write_xlsx(tables(records))
