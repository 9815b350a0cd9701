"""The one way out for a study's data. Models are imported late, as the package loads before they do."""

from hashlib import sha256
from importlib import import_module
from typing import TYPE_CHECKING

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils.text import slugify

from clinic.exports.formats import FORMATS
from estimation.errors import InputError

if TYPE_CHECKING:
    from clinic.accounts.models import User
    from clinic.studies.models import Study


def export_study(*, study: "Study", format: str, by: "User") -> bytes:
    """The file, with its hash entered in the trail. A locked study can be exported."""
    from clinic.audit.trail import log
    from clinic.exports.records import read_study
    from clinic.studies.access import Right, rights_of

    if Right.PATIENTS not in rights_of(by, study):
        raise PermissionDenied
    if format not in FORMATS:
        raise ValidationError(f"There is no such format. Choose one of: {', '.join(FORMATS)}.")
    try:
        content: bytes = import_module(f"clinic.exports.writers.{format}").write(read_study(study))
    except InputError as error:
        raise ValidationError(f"{error} Export the CSV tables instead.") from None
    details = {"format": FORMATS[format].label, "bytes": len(content), "sha256": sha256(content).hexdigest()}
    log("downloaded", study, study=study, by=by, new=details)
    return content


def file_name(study: "Study", format: str) -> str:
    name = slugify(study.name)[:60].strip("-_") or f"study-{study.pk}"
    return f"{name}{'-simulated' if study.simulated else ''}-{format}.{FORMATS[format].extension}"
