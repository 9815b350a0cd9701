from clinic.imports.actions import save_mapping, upload_table
from clinic.imports.mapping import Mapping
from tests.clinic.routes import COORDINATOR, Route, fixture


def upload(get):
    data = b"subject,ref_sbp,ref_dbp,device_sbp,device_dbp\n1,120,80,122,81\n"
    return upload_table(study=get("study"), name="pairs.csv", data=data, by=get("coordinator"))


def mapping(get):
    return save_mapping(study=get("study"), name="Ward", mapping=Mapping("pairs", ()), by=get("coordinator"))


ROUTES = [
    *(Route(name, fixture("study"), COORDINATOR) for name in ("import", "import-template")),
    *(Route(f"import-{name}", upload, COORDINATOR) for name in ("columns", "preview", "problems", "undo")),
    Route("import-mapping", mapping, COORDINATOR),
]
