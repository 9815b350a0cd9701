import pytest

from tests.api import Caller
from tests.clinic.routes import recordings, reports


@pytest.fixture
def api(coordinator):
    return Caller(coordinator, "Gateway")


@pytest.fixture
def ids(request, study, device, subject, session, reference, reading):
    """One record of each kind, by the name that addresses give its id. The report is signed."""
    report = reports.signed(request.getfixturevalue)
    recording = recordings.recording(request.getfixturevalue)
    records = {"study": study, "device": device, "subject": subject, "session": session, "reference": reference}
    records |= {"reading": reading, "report": report, "recording": recording, "file": recording.files.get()}
    return {f"{name}_id": each.pk for name, each in (records | {"job": recording.analyses.first()}).items()}
