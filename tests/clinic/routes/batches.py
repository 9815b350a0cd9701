from django.core.files.base import ContentFile

from clinic.batches.actions import upload_batch
from tests.clinic.routes import COORDINATOR, Route, fixture


def batch(get):
    return upload_batch(study=get("study"), files=[ContentFile(b"1,2", "007.csv")], by=get("coordinator"))


ROUTES = [Route("batches", fixture("study"), COORDINATOR), Route("batch", batch, COORDINATOR)]
