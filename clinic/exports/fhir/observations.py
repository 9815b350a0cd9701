"""A reading as Observations: a blood-pressure panel, a PWV and a heart rate, as far as it has them."""

from collections.abc import Iterator

from clinic.exports.fhir.elements import HL7, OWN, Json, Names, concept, extension, filled, measure, quantity
from clinic.exports.records import ESTIMATE_CAUTION, Kind, Reading, Records, reference_key

LOINC = "http://loinc.org"
MMHG = "mm[Hg]"
PANEL, PWV, HEART_RATE = "85354-9", "77196-4", "8867-4"
TITLES = {PANEL: "Blood pressure", PWV: "Pulse wave velocity", HEART_RATE: "Heart rate"}
SBP = concept(LOINC, "8480-6", "Systolic blood pressure")
DBP = concept(LOINC, "8462-4", "Diastolic blood pressure")
MAP = concept(LOINC, "8478-0", "Mean blood pressure")
VITAL_SIGNS = concept(f"{HL7}observation-category", "vital-signs")
EXAM = concept(f"{HL7}observation-category", "exam")
KINDS = {kind: concept(f"{OWN}kind", kind.replace(" ", "-")) for kind in Kind}


def observations(records: Records, names: Names) -> Iterator[Json]:
    reference_method = {"text": records.study.get_reference_method_display()}
    written = set()
    # References come first, so that a device's observation links only to one that is in the bundle.
    for reading in sorted(records.readings, key=lambda reading: reading.device is not None):
        for code, result in _results(reading):
            key = f"{reading.key}/{code}"
            written.add(key)
            named = reading.reference_id and f"{reference_key(reading.reference_id)}/{code}"
            link = names.link("Observation", named) if named in written else None
            about = filled(
                extension=[*extension("reference", "Reference", link), *_details(reading)],
                identifier=[{"system": names.system, "value": key}],
                status="entered-in-error" if reading.row.void_reason else "final",
                category=[EXAM if code == PWV else VITAL_SIGNS, KINDS[reading.kind], concept(f"{OWN}use", reading.use)],
                code=concept(LOINC, code, f"{TITLES[code]} ({reading.kind})"),
                subject=names.link("Patient", reading.visit.subject.pk),
                encounter=names.link("Encounter", reading.row.session_id),
                effectiveDateTime=records.iso(reading.row.taken_at),
                note=[{"text": ESTIMATE_CAUTION}] if reading.kind is Kind.ESTIMATE else None,
                method=reference_method if not reading.device and code == PANEL else None,
                device=reading.device and names.link("Device", reading.device.pk),
            )
            yield names.resource("Observation", key) | about | result


def _results(reading: Reading) -> Iterator[tuple[str, Json]]:
    row = reading.row
    if reading.pressure_withheld:
        absent = _absent("error", reading.withheld_reason)
        yield PANEL, absent | {"component": [{"code": code} | absent for code in (SBP, DBP)]}
    elif (reading.sbp, reading.dbp, row.map) != (None, None, None):
        components = [
            _pressure(SBP, reading.sbp, reading.observers("sbp")),
            _pressure(DBP, reading.dbp, reading.observers("dbp")),
        ]
        yield PANEL, {"component": components if row.map is None else [*components, _pressure(MAP, row.map)]}
    if reading.pwv_withheld:
        yield PWV, _absent("error", reading.withheld_reason)
    elif row.pwv_m_s is not None:
        yield PWV, {"valueQuantity": quantity(row.pwv_m_s, "m/s")}
    if reading.heart_rate is not None:
        yield HEART_RATE, {"valueQuantity": quantity(reading.heart_rate, "/min")}


def _absent(code: str, reason: str = "") -> Json:
    return {"dataAbsentReason": concept(f"{HL7}data-absent-reason", code, reason)}


def _pressure(code: Json, value: float | None, observers: tuple[float | None, ...] = ()) -> Json:
    if value is None:
        return {"code": code} | _absent("unknown")
    seen = [each for number, mmhg in enumerate(observers, 1) for each in measure(f"observer-{number}", mmhg, MMHG)]
    return filled(extension=seen, code=code, valueQuantity=quantity(value, MMHG))


def _details(reading: Reading) -> Iterator[Json]:
    """Users' text goes in plain strings, never in a note, which a receiver renders as Markdown."""
    row = reading.row
    yield from extension("void-reason", "String", row.void_reason)
    yield from extension("step", "Code", row.step)
    if reading.device:
        yield from extension("asleep", "Boolean", row.asleep)
        yield from measure("calibration-sbp", row.calibration_sbp, MMHG)
        yield from measure("calibration-dbp", row.calibration_dbp, MMHG)
        yield from measure("calibration-age", row.calibration_age_s, "s")
