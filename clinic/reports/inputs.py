"""All that one device's result and report depend on, read from the database in four queries."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from clinic.imports.cuffs import describe_cuffs
from clinic.recordings.methods import describe
from clinic.reports.trend_data import without_trend_data
from clinic.studies.models import CuffReference, Device, DeviceEstimate, Session, Study, Subject, Use
from clinic.studies.models.readings import observers_mean
from validation import readings, serialise


@dataclass(frozen=True, slots=True)
class Names:
    """How the study and the device are described on a report."""

    study: str
    device: str
    device_description: str = ""
    sponsor: str = ""
    reference_method: str = ""
    simulated: bool = False
    reference_equipment: str = ""
    funding: str = ""
    cuffs: str = ""
    deviations: str = ""
    interim: bool = False


@dataclass(frozen=True, slots=True)
class Inputs:
    names: Names
    protocol: str
    dataset: readings.Dataset


def fingerprint(inputs: dict[str, Any]) -> str:
    """The SHA-256 of dumped inputs. Keys are sorted, since a database may store them in any order."""
    return hashlib.sha256(json.dumps(inputs, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def current_fingerprint(device_id: int) -> str:
    return fingerprint(serialise.dump(gather(device_id)))


def gather(device_id: int) -> Inputs:
    device = Device.objects.select_related("study").get(pk=device_id)
    study = device.study
    names = Names(
        study=study.name,
        device=device.name,
        device_description=describe(device) if device.method else device.description,
        sponsor=study.sponsor,
        reference_method=study.reference_method,
        simulated=study.simulated,
        reference_equipment=study.reference_equipment,
        funding=study.funding,
        cuffs=describe_cuffs(device.cuff_ranges),
        deviations=study.deviations,
        interim=study.recruiting,
    )
    references, estimates = _reference_rows(study), _reading_rows(device)
    dataset = readings.Dataset(
        subjects=tuple(_subjects(study)),
        references=tuple(_references(references)),
        readings=tuple(_readings(estimates)),
        settings=settings_of(study, device),
    )
    followed = {str(row.session_id) for row in references + estimates if row.session__setting != Session.Setting.OFFICE}
    return Inputs(names, study.protocol, without_trend_data(dataset, followed))


def settings_of(study: Study, device: Device) -> readings.Settings:
    return readings.Settings(
        pairing_window_s=float(study.pairing_window_s),
        cuffless=device.cuffless,
        reference_method=study.reference_method,
        cuffs=device.cuff_ranges,
        cuff_edition=study.cuff_edition,
        population=study.population,
        general_study=study.general_study,
        change_interval_s=device.change_interval_s,
        stability_period_s=device.stability_period_h and device.stability_period_h * 3600,
        calibration_valid_s=study.calibration_valid_h * 3600,
    )


def _subjects(study: Study) -> Iterator[readings.Subject]:
    columns = ("code", "sex", "age", "arm_cm", "cuff", "height_cm", "weight_kg", "group")
    # By id, because the order of codes depends on the database's collation, and the fingerprint must not.
    for facts in study.subjects.order_by("id").values(*columns, "status", "status_reason"):
        values: dict[str, Any] = dict(facts)
        status, reason = values.pop("status"), values.pop("status_reason")
        left = "" if status == Subject.Status.ENROLLED else f"{Subject.Status(status).label}: {reason}"
        yield readings.Subject(**values, excluded_reason=left)


# Rows are read as tuples: building a model instance for each takes most of the time in a large study.
_SHARED = (
    "id",
    "session__subject__code",
    "session_id",
    "session__phase",
    "session__setting",
    "taken_at",
    "step",
    "position",
    "void_reason",
)


def _shared(row: Any) -> dict[str, Any]:
    return {
        "id": str(row.id),
        "subject": row.session__subject__code,
        "session": str(row.session_id),
        "phase": row.session__phase,
        "time": row.taken_at,
        "step": row.step,
        "position": row.position,
        "void_reason": row.void_reason,
    }


def _reference_rows(study: Study) -> list[Any]:
    rows = CuffReference.objects.current().filter(session__subject__study=study)
    columns = ("use", "obs1_sbp", "obs1_dbp", "obs2_sbp", "obs2_dbp", "map", "pwv_m_s")
    return list(rows.values_list(*_SHARED, *columns, named=True))


def _references(rows: list[Any]) -> Iterator[readings.Reference]:
    for row in rows:
        first = readings.Observation(row.obs1_sbp, row.obs1_dbp)
        second = readings.Observation(row.obs2_sbp, row.obs2_dbp)
        yield readings.Reference(
            **_shared(row),
            sbp=observers_mean(first.sbp, second.sbp),
            dbp=observers_mean(first.dbp, second.dbp),
            map=row.map,
            pwv_m_s=row.pwv_m_s,
            observers=() if second.sbp is None and second.dbp is None else (first, second),
            calibration=row.use == Use.CALIBRATION,
        )


_COPIED = ("sbp", "dbp", "map", "pwv_m_s", "calibration_sbp", "calibration_dbp", "calibration_age_s")


def _reading_rows(device: Device) -> list[Any]:
    rows = DeviceEstimate.objects.current().filter(device=device)
    return list(rows.values_list(*_SHARED, *_COPIED, "reference_id", "withheld_reason", named=True))


def _readings(rows: list[Any]) -> Iterator[readings.DeviceReading]:
    for row in rows:
        yield readings.DeviceReading(
            **_shared(row),
            **{name: getattr(row, name) for name in _COPIED},
            reference_id=str(row.reference_id or ""),
            withheld_reason=row.withheld_reason,
        )
