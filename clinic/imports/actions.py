from dataclasses import dataclass, replace
from hashlib import sha256

from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile

from clinic.accounts.models import User
from clinic.audit import trail
from clinic.imports.mapping import Mapping, guess_mapping, open_table
from clinic.imports.models import ImportJob, SavedMapping, Upload
from clinic.jobs.models import State
from clinic.jobs.queue import enqueue, requeue
from clinic.studies.access import writing
from clinic.studies.models import Device, Session, Study
from estimation.errors import InputError
from estimation.formats.table import Table


@dataclass(frozen=True)
class Destination:
    """Whose readings a table holds."""

    device: Device | None = None
    subject_code: str = ""
    setting: str = Session.Setting.OFFICE


def upload_table(*, study: Study, name: str, data: bytes, by: User) -> Upload:
    """Keep a readable table with a first mapping. Problems in its rows are for the preview to show."""
    try:
        table = open_table(data, name)
    except InputError as error:
        raise ValidationError({"file": str(error)}) from None
    mapping, mapping_name = _first_mapping(study, table)
    digest = sha256(data).hexdigest()
    upload = Upload(
        study=study,
        name=name[-255:],
        sha256=digest,
        uploaded_by=by,
        mapping=mapping.to_json(),
        mapping_name=mapping_name,
    )
    with writing(study, by):
        upload.file.save(f"imports/{study.pk}/{digest}", ContentFile(data))
        trail.log("uploaded", upload, study=study, by=by, new={"sha256": digest})
    return upload


def _first_mapping(study: Study, table: Table) -> tuple[Mapping, str]:
    for saved in study.mappings.all():
        mapping = Mapping.from_json(saved.mapping)
        every_column = replace(mapping, columns=tuple(replace(each, field="any") for each in mapping.columns))
        if len(mapping.columns) == len(table.header.cells) and not every_column.absent_from(table):
            return mapping.fitted(table), saved.name
    return guess_mapping(table), ""


def confirm_mapping(*, upload: Upload, mapping: Mapping, destination: Destination, by: User) -> None:
    with writing(upload.study, by):
        if upload.is_committed:
            raise ValidationError("This file has been imported, so its columns can no longer be changed.")
        if mapping.layout != "subjects":
            _check_destination(upload.study, mapping, destination)
        upload.mapping, upload.confirmed = mapping.to_json(), True
        upload.device, upload.subject_code = destination.device, destination.subject_code
        upload.setting = destination.setting
        upload.save()
        ImportJob.objects.filter(upload=upload).delete()  # an attempt that stored nothing
        used = [f"{each.header}: {each.field} {each.number or ''}".strip() for each in mapping.columns if each.field]
        chosen = {"layout": mapping.layout, "columns": "; ".join(used), "device": upload.device_id, **mapping.answers}
        trail.log("mapped", upload, study=upload.study, by=by, new=chosen)


def _check_destination(study: Study, mapping: Mapping, destination: Destination) -> None:
    device, is_monitor = destination.device, mapping.layout == "monitor"
    if device is None or device.study_id != study.pk or device.method:
        raise ValidationError({"device": "Choose the device that took these readings, or name a new one."})
    if is_monitor == (destination.setting == Session.Setting.OFFICE):
        raise ValidationError({"setting": "A monitor's readings, and only those, are home or ambulatory."})
    if bool(destination.subject_code) == any(each.field == "subject" for each in mapping.columns) and is_monitor:
        raise ValidationError({"subject_code": "Give either the subject's code here or a Subject column below."})
    # A device is graded on all its readings, and a monitor's have no reference.
    if is_monitor and device.estimates.valid().filter(session__setting=Session.Setting.OFFICE).exists():
        raise ValidationError({"device": f"{device} is being validated. Keep these apart: name a new device for them."})
    monitored = device.uploads.filter(job__state=State.DONE, job__undone_at=None).exclude(
        setting=Session.Setting.OFFICE
    )
    if not is_monitor and monitored.exists():
        raise ValidationError({"device": f"{device} holds home or ambulatory readings. Name a new device to validate."})


def save_mapping(*, study: Study, name: str, mapping: Mapping, by: User) -> SavedMapping:
    """A mapping of the same name is replaced."""
    with writing(study, by):
        saved, _ = study.mappings.update_or_create(name=name, defaults={"mapping": mapping.to_json()})
        trail.log("saved", saved, study=study, by=by, new={"layout": mapping.layout})
        return saved


def start_import(*, upload: Upload, by: User) -> ImportJob:
    """Ask the worker to store every row, or none. Asking twice starts one job."""
    with writing(upload.study, by):
        if not upload.confirmed:
            raise ValidationError("Check the columns first.")
        job, created = ImportJob.objects.get_or_create(upload=upload, defaults={"started_by": by})
        if created:
            enqueue(job)
        elif not upload.is_committed:
            ImportJob.objects.filter(pk=job.pk).update(started_by=by, percent=0, stage="")
            requeue(job)
        return job
