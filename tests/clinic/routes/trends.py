from tests.clinic.routes import STAFF, Route


def _measured_subject(get):
    return get("reference") and get("reading").session.subject


ROUTES = [
    Route("patient", _measured_subject, STAFF),
    Route("patient-pdf", _measured_subject, STAFF),
    Route("cohort", lambda get: _measured_subject(get).study, STAFF),
]
