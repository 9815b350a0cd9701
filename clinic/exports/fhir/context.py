"""The resources that observations point to."""

from collections.abc import Iterator

from clinic.exports.fhir.elements import HL7, Json, Names, extension, filled, measure
from clinic.exports.records import Records, Visit
from clinic.studies.models import Device, Subject

GENDERS = {"F": "female", "M": "male"}


def context(records: Records, names: Names) -> Iterator[Json]:
    study = records.study
    yield names.resource("ResearchStudy", study.pk) | filled(
        extension=extension("sponsor", "String", study.sponsor) + extension("protocol", "String", study.rules.label),
        title=study.name,
        status="active" if study.recruiting else "closed-to-accrual",
    )
    yield from (_patient(subject, names) for subject in records.subjects)
    yield from (_device(device, names) for device in records.devices)
    yield from (_encounter(visit, records, names) for visit in records.visits)


def _patient(subject: Subject, names: Names) -> Json:
    return names.resource("Patient", subject.pk) | filled(
        extension=[
            *extension("study", "Reference", names.link("ResearchStudy", subject.study_id)),
            *extension("subject-status", "Code", subject.status),
            *extension("subject-status-reason", "String", subject.status_reason),
            *measure("age", subject.age, "a"),
            *measure("arm-circumference", subject.arm_cm, "cm"),
        ],
        identifier=[{"system": names.system, "value": subject.code}],
        gender=GENDERS.get(subject.sex),
    )


def _device(device: Device, names: Names) -> Json:
    return names.resource("Device", device.pk) | filled(
        extension=extension("description", "String", device.description) + extension("method", "Code", device.method),
        deviceName=[{"name": device.name, "type": "user-friendly-name"}],
        type={"text": "Cuffless device under test" if device.cuffless else "Device under test"},
    )


def _encounter(visit: Visit, records: Records, names: Names) -> Json:
    session = visit.session
    setting = {"system": f"{HL7}v3-ActCode", "code": "HH" if session.setting == "home" else "AMB"}
    return (
        names.resource("Encounter", session.pk)
        | {"class": setting}
        | filled(
            extension=[
                *extension("setting", "Code", session.setting),
                *extension("posture", "Code", session.posture),
                *extension("arm", "Code", session.arm),
                *extension("phase", "String", session.phase),
            ],
            status="finished",
            subject=names.link("Patient", visit.subject.pk),
            period=filled(start=records.iso(session.started_at)),
        )
    )
