from tests.clinic.routes import CLINICIAN, COORDINATOR, MEMBERS, STAFF, Route, fixture

ROUTES = [
    Route("study", fixture("study"), MEMBERS),
    Route("study-edit", fixture("study"), COORDINATOR),
    Route("study-lock", fixture("study"), CLINICIAN),
    Route("study-unlock", fixture("study"), CLINICIAN),
    # The fixtures' coordinator created the study, and so manages its members.
    Route("members", fixture("study"), COORDINATOR),
    Route("member-remove", lambda get: get("study").memberships.last(), COORDINATOR),
    Route("devices", fixture("study"), MEMBERS),
    Route("device-add", fixture("study"), COORDINATOR),
    Route("device-edit", fixture("device"), COORDINATOR),
    Route("subject-add", fixture("study"), COORDINATOR),
    Route("subject-edit", fixture("subject"), COORDINATOR),
    Route("subject-status", fixture("subject"), COORDINATOR),
    Route("session-add", fixture("subject"), COORDINATOR),
    Route("session", lambda get: get("reference") and get("reading").session, STAFF),
    Route("session-edit", fixture("session"), COORDINATOR),
    Route("reference-add", fixture("session"), COORDINATOR),
    Route("reference-edit", fixture("reference"), COORDINATOR),
    Route("reference-void", fixture("reference"), COORDINATOR),
    Route("reading-add", fixture("session"), COORDINATOR),
    Route("reading-edit", fixture("reading"), COORDINATOR),
    Route("reading-void", fixture("reading"), COORDINATOR),
]
