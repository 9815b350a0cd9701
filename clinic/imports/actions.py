from hashlib import sha256

from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile
from django.utils import timezone

from clinic.accounts.models import User
from clinic.audit import trail
from clinic.imports.models import Upload
from clinic.imports.preview import preview
from clinic.imports.readings import DateOrderNeeded, read_readings
from clinic.imports.rows import RowWriter
from clinic.studies.access import writing
from clinic.studies.models import Device
from clinic.studies.signals import inputs_changed
from estimation.errors import InputError


def upload_table(*, device: Device, name: str, data: bytes, by: User, day_first: bool | None = None) -> Upload:
    """Keep a readable table for its preview. Problems in its rows are for the preview to show."""
    if device.method:
        raise ValidationError({"device": "A built-in method computes its own readings."})
    try:
        read_readings(data, name, zone=device.study.zone, day_first=day_first)
    except DateOrderNeeded as question:
        raise ValidationError({"day_first": str(question)}) from None
    except InputError as error:
        raise ValidationError({"file": str(error)}) from None
    with writing(device.study, by):
        digest = sha256(data).hexdigest()
        upload = Upload(device=device, name=name[-255:], sha256=digest, day_first=day_first, uploaded_by=by)
        upload.file.save(f"imports/{device.study_id}/{digest}", ContentFile(data))
        trail.log_created([upload], study=device.study, by=by)
        return upload


def import_table(*, upload: Upload, by: User) -> None:
    """Store every row, or none."""
    with writing(upload.study, by):
        checked = preview(upload)
        if checked.problems:
            raise ValidationError(f"Nothing was imported. {checked.problems[0]}")
        RowWriter(upload, checked, by).write()
        upload.imported_at = timezone.now()
        upload.save(update_fields=["imported_at"])
        trail.log("imported", upload, study=upload.study, by=by, new={"readings": len(checked.table.dataset.readings)})
        inputs_changed.send(Upload, study=upload.study, subject=None)
