"""A client of the API, and one valid call of each operation."""

from dataclasses import dataclass, field

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from clinic.api.tokens import create_token
from clinic.api.v1 import api
from tests.clinic.routes import COORDINATOR, MEMBERS, STAFF

LATER = "2026-03-02T13:10:00+01:00"
WHY = {"reason": "Checked against the source"}
OBSERVED = {"obs1_sbp": 120, "obs1_dbp": 80, "obs2_sbp": 122, "obs2_dbp": 82}


class Caller:
    def __init__(self, user=None, name="Test"):
        self.secret = create_token(name=name, by=user) if user else None
        headers = {"Authorization": f"Bearer {self.secret}"} if user else {}
        self.client = Client(enforce_csrf_checks=True, headers=headers)

    def get(self, path, **query):
        return self.client.get(f"/api/v1{path}", query)

    def post(self, path, body, key=None):
        headers = {"Idempotency-Key": key} if key else {}
        return self.client.post(f"/api/v1{path}", body, "application/json", headers=headers)

    def patch(self, path, body):
        return self.client.patch(f"/api/v1{path}", body, "application/json")

    def upload(self, path, content, **details):
        return self.client.post(f"/api/v1{path}", {"files": [SimpleUploadedFile("signals.csv", content)], **details})

    def call(self, name, ids):
        method, template = operations()[name]
        path, call = template.format(**ids), CALLS[name]
        if name == "upload_recording":
            return self.upload(path, signal_table())
        if method == "get":
            return self.get(path, **call.values)
        return getattr(self, method)(path, {name: ids.get(name, value) for name, value in call.values.items()})


def signal_table():
    return ("time_s,ECG,PPG\n" + "".join(f"{n / 100},{n % 11},{n % 3}\n" for n in range(200))).encode()


def problems(response):
    return {each["field"]: each["message"] for each in response.json()["errors"]}


def operations():
    """The method and path of each operation, from the routers, so that one hidden from the schema counts too."""
    return {
        operation.view_func.__name__: (operation.methods[0].lower(), path.replace("int:", ""))
        for _, router in api._routers
        for path, view in router.path_operations.items()
        for operation in view.operations
    }


@dataclass(frozen=True)
class Call:
    allowed: frozenset
    values: dict = field(default_factory=dict)


CALLS = {
    "list_studies": Call(MEMBERS | {"outsider"}),
    "read_study": Call(MEMBERS),
    "list_devices": Call(MEMBERS),
    "read_device": Call(MEMBERS),
    "list_subjects": Call(STAFF),
    "create_subject": Call(COORDINATOR, {"code": "008", "conditions": ["diabetes"], "consented_on": "2026-03-01"}),
    "read_subject": Call(STAFF),
    "correct_subject": Call(COORDINATOR, {"age": 46, **WHY}),
    "set_subject_status": Call(COORDINATOR, {"status": "withdrawn", **WHY}),
    "list_sessions": Call(STAFF),
    "create_session": Call(COORDINATOR, {"started_at": LATER}),
    "read_session": Call(STAFF),
    "correct_session": Call(COORDINATOR, {"posture": "supine", **WHY}),
    "list_references": Call(STAFF),
    "create_reference": Call(COORDINATOR, {"taken_at": LATER, **OBSERVED}),
    "read_reference": Call(STAFF),
    "correct_reference": Call(COORDINATOR, {"obs1_sbp": 118, **WHY}),
    "void_reference": Call(COORDINATOR, WHY),
    "list_readings": Call(STAFF),
    "create_reading": Call(COORDINATOR, {"device_id": None, "taken_at": LATER, "sbp": 130, "dbp": 85}),
    "read_reading": Call(STAFF),
    "correct_reading": Call(COORDINATOR, {"sbp": 125, **WHY}),
    "void_reading": Call(COORDINATOR, WHY),
    "list_recordings": Call(STAFF),
    "upload_recording": Call(COORDINATOR),
    "read_recording": Call(STAFF),
    "confirm_channels": Call(COORDINATOR, {"roles": {"ecg": "ECG"}, "acknowledged": True, **WHY}),
    "void_recording": Call(COORDINATOR, WHY),
    "download_recording_file": Call(STAFF),
    "list_jobs": Call(STAFF),
    "read_job": Call(STAFF),
    "read_result": Call(MEMBERS),
    "list_reports": Call(MEMBERS),
    "read_report": Call(MEMBERS),
    "download_report_pdf": Call(MEMBERS),
    "download_report_bundle": Call(MEMBERS),
    "download_export": Call(STAFF, {"format": "csv"}),
}
