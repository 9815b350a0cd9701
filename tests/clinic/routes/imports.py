from clinic.imports.actions import upload_table
from tests.clinic.routes import COORDINATOR, Route, fixture


def upload(get):
    data = b"subject,ref_sbp,ref_dbp,device_sbp,device_dbp\n1,120,80,122,81\n"
    return upload_table(device=get("device"), name="pairs.csv", data=data, by=get("coordinator"))


ROUTES = [Route("import", fixture("study"), COORDINATOR), Route("import-preview", upload, COORDINATOR)]
