"""The shapes of table that can be imported, and the fields that their columns can be given."""

from dataclasses import dataclass

from clinic.imports.conditions import CONDITION_FIELDS

_DETAILS = {
    "sex": "Sex",
    "age": "Age",
    "arm_cm": "Arm circumference",
    "cuff": "Cuff",
    "height_cm": "Height",
    "weight_kg": "Weight",
    "path_length_cm": "Path length",
    "group": "Pregnancy group",
    "consented_on": "Consent date",
    "conditions": "Conditions, as a list",
} | CONDITION_FIELDS
_SUBJECT = {"subject": "Subject"}
_WHEN = {"date": "Date", "time": "Time, or date and time", "session": "Session or visit"}
_QUANTITIES = {"sbp": "SBP", "dbp": "DBP", "bp": "SBP/DBP in one cell", "map": "MAP", "pwv": "PWV"}
_SOURCES = {"ref": "Reference", "obs1": "Observer 1", "obs2": "Observer 2", "device": "Device"}
MEASURED = {
    f"{source}_{quantity}": f"{who} {what}"
    for source, who in _SOURCES.items()
    for quantity, what in _QUANTITIES.items()
    if not (source.startswith("obs") and quantity in ("map", "pwv"))
}
_CONTEXT = {"phase": "Phase"} | {
    f"calibration_{key}": f"Calibration {_QUANTITIES[key]}" for key in ("sbp", "dbp", "bp")
}
_PAIRS = _SUBJECT | MEASURED | _WHEN | _CONTEXT | _DETAILS
_MONITOR = {key: _QUANTITIES[key] for key in ("sbp", "dbp", "bp", "map")} | {
    "heart_rate": "Heart rate",
    "asleep": "Asleep (1 or yes while asleep)",
    "awake": "Awake (1 or yes while awake)",
    "zone": "Time zone",
}
_WHO = ("subject", "sex", "age", "arm_cm", "cuff")
_PAIR = ("ref_sbp", "ref_dbp", "device_sbp", "device_dbp")


@dataclass(frozen=True)
class Layout:
    label: str
    description: str
    fields: dict[str, str]  # each field's label
    template: tuple[str, ...]  # a blank template's header
    numbered: frozenset[str] = frozenset()  # the fields whose columns may carry a reading's number


LAYOUTS = {
    "subjects": Layout(
        "Subjects",
        "A row for each subject, with details and no readings.",
        _SUBJECT | _DETAILS,
        (*_WHO, "height_cm", "weight_kg", "path_length_cm", "conditions", "consent_date"),
    ),
    "pairs": Layout(
        "Pairs", "A row for each comparison of the device with the reference.", _PAIRS, (*_WHO, "time", *_PAIR)
    ),
    "sequence": Layout(
        "Sequence",
        "A row for each reading in the order taken, with its step: R0, T0, R1 and so on.",
        _SUBJECT | {"step": "Step"} | _PAIRS,
        (*_WHO, "step", "time", "obs1_sbp", "obs1_dbp", "obs2_sbp", "obs2_dbp", "device_sbp", "device_dbp"),
    ),
    "wide": Layout(
        "Wide table",
        "A row for each subject, with numbered readings side by side, as REDCap exports them.",
        _PAIRS,
        (*_WHO, *(f"{field}_{number}" for number in (1, 2, 3) for field in _PAIR)),
        frozenset((*MEASURED, *_CONTEXT, "date", "time")),
    ),
    "monitor": Layout(
        "Home or ambulatory monitor",
        "A row for each reading of one monitor, with its date and time.",
        _SUBJECT | _WHEN | _MONITOR,
        ("subject", "session", "time", "sbp", "dbp", "map", "heart_rate", "asleep"),
    ),
}
