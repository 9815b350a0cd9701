"""References and device readings from the rows of a pairs table or a sequence."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from clinic.imports.measurements import STEP, Moment, has_device_values, has_reference, read_device, read_reference
from clinic.imports.problems import listed_rows
from clinic.imports.row_reader import RowReader
from validation.readings import DeviceReading, Reference

Measurements = tuple[list[Reference], list[DeviceReading]]
Times = Mapping[RowReader, datetime]

_LIKE_DBP = re.compile(r"dia|d[bp]", re.I)


def wanted_columns(fields: Collection[str], unused_headers: Iterable[str]) -> list[str]:
    """What a comparison needs beyond these fields."""

    def has(source: str, *quantities: str) -> bool:
        return any(f"{source}_{quantity}" in fields for quantity in quantities)

    wanted = []
    observers = [source for source in ("obs1", "obs2") if has(source, "sbp", "bp")]
    if len(observers) == 1:
        wanted.append("obs2_sbp" if observers == ["obs1"] else "obs1_sbp")
    if not any(has("ref", what) and has("device", what) for what in ("pwv", "map")):
        if not observers and not has("ref", "sbp", "bp"):
            wanted.append("ref_sbp (or obs1_sbp and obs2_sbp)")
        if not has("device", "sbp", "bp"):
            wanted.append("device_sbp")
    has_dbp = {"ref": has("ref", "dbp", "bp") or has("obs1", "dbp", "bp"), "device": has("device", "dbp", "bp")}
    # DBP on one side only, beside an unknown column that resembles it, is a misspelt header.
    if any(has_dbp.values()) and any(map(_LIKE_DBP.search, unused_headers)):
        wanted += [f"{source}_dbp" for source, present in has_dbp.items() if not present]
    return wanted


def read_pairs(rows: Sequence[RowReader], times: Times, observed: bool) -> Measurements:
    references, readings = [], []
    for row in rows:
        moment = Moment(times.get(row))
        reference = read_reference(row, moment, observed=observed)
        reading = read_device(row, moment, reference_id=reference.id)
        if not row.problems:
            references.append(reference)
            readings.append(reading)
    return references, readings


def read_sequence(rows: Sequence[RowReader], times: Times, observed: bool) -> Measurements:
    references, readings = [], []
    for position, row in enumerate(rows, start=1):
        if not (step := STEP.fullmatch(row.cell("step"))):
            cause = f"{row.cell('step')!r} is not a step" if row.cell("step") else "The step is missing"
            row.complain("step", f"{cause}. Write R0, R1 … for a reference and T0, T1 … for the device.")
            continue
        moment = Moment(times.get(row), f"{step[1].upper()}{int(step[2])}")
        if moment.step.startswith("R"):
            if has_device_values(row):
                row.complain("step", f"{moment.step} is a reference step, but the row has device values.")
            reference = read_reference(row, moment, observed=observed)
            if not row.problems:
                references.append(replace(reference, position=position))
        else:
            if has_reference(row):
                row.complain("step", f"{moment.step} is a device step, but the row has reference values.")
            reading = read_device(row, moment)
            if not row.problems:
                readings.append(replace(reading, position=position))
    return references, readings


def gap_notices(references: Sequence[Reference], readings: Sequence[DeviceReading]) -> list[str]:
    """Notices of empty cells that are allowed but change what is scored."""
    notices = []
    if withheld := [reading.id for reading in readings if reading.withheld_reason]:
        notices.append(f"The device gave no reading in {_rows(withheld)}. Such a row counts as a failed attempt.")
    both: list[Reference | DeviceReading] = [*references, *readings]
    if any(each.dbp is not None for each in both) and (
        halves := [each.id for each in both if (each.sbp is None) != (each.dbp is None)]
    ):
        notices.append(f"SBP or DBP is missing in {_rows(halves)}. The value that is there was kept.")
    return notices


def _rows(ids: Sequence[str]) -> str:
    return listed_rows(int(each.split("-")[1]) for each in ids)
