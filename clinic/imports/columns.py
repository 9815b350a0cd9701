"""Which column of a table holds which field, and in what unit."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product

from estimation.errors import InputError
from estimation.formats.cells import key_of, parse_header
from estimation.formats.table import Table

Names = Mapping[str, str]  # a header's key to the field that it means

MMHG_PER_KPA = 7.50062
QUANTITIES = {
    "sbp": ("sbp", "sys", "syst", "systolic", "systolicbp"),
    "dbp": ("dbp", "dia", "diast", "diastolic", "diastolicbp"),
    "map": ("map",),
    "pwv": ("pwv",),
    "bp": ("bp", "bloodpressure", "sbpdbp", "sysdia", ""),  # 120/80 in one cell
}
_SOURCES = {
    "ref": ("ref", "reference"),
    "device": ("device", "dev", "test", "sut"),
    "obs1": ("obs1", "observer1"),
    "obs2": ("obs2", "observer2"),
    "calibration": ("calibration", "cal"),
}
_DETAILS = {
    "subject": ("subject", "subjectid", "subjectcode", "participant", "participantid", "patient", "patientid"),
    "id": ("id", "recordid"),
    "sex": ("sex", "gender", "geschlecht", "sexe", "sexo", "sesso"),
    "age": ("age", "ageyears", "alter", "edad", "eta"),
    "arm_cm": ("arm", "armcm", "armcircumference", "armcircumferencecm", "armumfang"),
    "height_cm": ("height", "heightcm"),
    "weight_kg": ("weight", "weightkg"),
    "group": ("pregnancygroup",),
    "cuff": ("cuff", "cuffsize"),
    "time": ("time", "datetime", "timestamp", "dateandtime", "zeit", "uhrzeit", "heure", "hora", "ora"),
    "date": ("date", "datum", "fecha", "data"),
    "session": ("session", "visit"),
    "phase": ("phase",),
    "step": ("step",),
}
_PRESSURE_UNITS = {"mmhg": 1.0, "torr": 1.0, "kpa": MMHG_PER_KPA}
_UNITS = {
    "pwv": {"ms": 1.0, "msec": 1.0, "cms": 0.01},
    "age": {"months": 1 / 12, "weeks": 7 / 365.25, "days": 1 / 365.25},
    "arm_cm": {"cm": 1.0, "mm": 0.1, "m": 100.0, "in": 2.54, "inch": 2.54, "inches": 2.54},
    "height_cm": {"cm": 1.0, "m": 100.0, "in": 2.54, "inches": 2.54},
    "weight_kg": {"kg": 1.0, "lb": 0.45359237, "lbs": 0.45359237},
    "time_s": {"s": 1.0, "ms": 1e-3, "msec": 1e-3, "min": 60.0, "minutes": 60.0, "h": 3600.0},
}
_REFUSED_UNITS = ("cmh2o", "cmhg", "psi", "pa", "hpa", "mbar", "bar", "kmh", "fts", "samples")


def names_of(spellings: Mapping[str, Iterable[str]]) -> dict[str, str]:
    return {key: field for field, keys in spellings.items() for key in keys}


READING_NAMES = names_of(_DETAILS) | {
    key: f"{source}_{quantity}"
    for source, quantity in product(_SOURCES, QUANTITIES)
    for who, what in product(_SOURCES[source], QUANTITIES[quantity])
    if what or source.startswith("obs")  # a bare "Device" or "Reference" usually holds a name
    for key in (who + what, what + who)
}


@dataclass(frozen=True, slots=True)
class Column:
    index: int
    header: str
    unit: str = ""
    factor: float = 1.0  # to the field's own unit


def field_of(cell: str, names: Names) -> str:
    """The field that a header means, or "". Brackets may hold a unit, or part of the name as in `SBP (device)`."""
    return names.get(parse_header(cell).key) or names.get(key_of(cell), "")


def match_columns(table: Table, names: Names) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    place = f"{table.name}, row {table.header.line}"
    for index, cell in enumerate(table.header.cells):
        if not (field := field_of(cell, names)):
            continue
        if field in columns:
            raise InputError(
                f"{place}: the columns {columns[field].header!r} and {cell!r} both mean {field}. Keep one."
            )
        unit = key_of(parse_header(cell).unit)
        if unit in _REFUSED_UNITS:
            raise InputError(f"{place}, column {cell}: this unit cannot be converted. Use mmHg, kPa, m/s or seconds.")
        factors = _UNITS.get(field) or _UNITS.get(field.rpartition("_")[2], _PRESSURE_UNITS)
        columns[field] = Column(index, cell, unit, factors.get(unit, 1.0))
    return columns


def missing_columns(table: Table, wanted: str) -> InputError:
    found = ", ".join(cell[:40] for cell in table.header.cells[:30] if cell)
    return InputError(f"{table.name}, row {table.header.line}: the table needs {wanted}. Its columns are: {found}.")
