"""Sequential studies with known errors, for the tests of the cuff protocols."""

from dataclasses import replace
from datetime import timedelta

from tests.support import NOON
from validation.readings import Cuff, Dataset, DeviceReading, Observation, Reference, Settings, Subject

ONE_CUFF = Settings(cuffs=(Cuff("M", 22, 38),))
LEVELS = ((84, 54), (110, 70), (146, 90), (170, 106), (190, 116))


def visit(code, level=(120, 80), errors=(0, 0, 0), *, drift=(0, 0, 0, 0), dbp_drift=(0, 0, 0, 0), gap_s=None):
    """R0 T0 R1 T1 … The drifts move R1, R2 …; each SBP error is added to the level, and DBP has none."""
    sbp, dbp = level
    references, readings = [], []

    def at(place):
        return None if gap_s is None else NOON + timedelta(seconds=place * gap_s)

    for step, (up, dbp_up) in enumerate(zip((0, *drift), (0, *dbp_drift), strict=True)):
        heard = Observation(sbp + up, dbp + dbp_up)
        reference = Reference(f"{code}R{step}", code, heard.sbp, heard.dbp, observers=(heard, heard), step=f"R{step}")
        references.append(replace(reference, time=at(2 * step)))
    for step, error in enumerate((0, *errors)):
        readings.append(DeviceReading(f"{code}T{step}", code, sbp + error, dbp, step=f"T{step}", time=at(2 * step + 1)))
    return Dataset((Subject(code, "F", 40, 30),), tuple(references), tuple(readings))


def joined(visits, settings=ONE_CUFF):
    parts = ("subjects", "references", "readings")
    return Dataset(*(tuple(record for each in visits for record in getattr(each, part)) for part in parts), settings)


def cohort(errors, levels=LEVELS, settings=ONE_CUFF, **timing):
    """A subject for each list of errors, spread over the levels, both sexes and arms of 22.5 to 37.5 cm."""
    visits = [visit(f"{index:03}", levels[index % len(levels)], own, **timing) for index, own in enumerate(errors)]
    subjects = [Subject(f"{index:03}", "FM"[index % 2], 40, 22.5 + index * 7 % 16) for index in range(len(errors))]
    return replace(joined(visits, settings), subjects=tuple(subjects))


def with_subjects(dataset, **columns):
    """Set fields of the first subjects, from a list of values for each field."""
    subjects = list(dataset.subjects)
    for field, column in columns.items():
        for index, value in enumerate(column):
            subjects[index] = replace(subjects[index], **{field: value})
    return replace(dataset, subjects=tuple(subjects))


def edited(dataset, record_id, **changes):
    def edit(records):
        return tuple(replace(each, **changes) if each.id == record_id else each for each in records)

    return replace(dataset, references=edit(dataset.references), readings=edit(dataset.readings))


def requirement(result, start):
    (found,) = (each for each in result.requirements if each.name.startswith(start))
    return found


def not_met(result):
    return {each.name: each.status for each in result.requirements if each.status != "met"}


def excluded(result):
    return {each.subject: each.reason for each in result.exclusions if each.kind == "subject"}
