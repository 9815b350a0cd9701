from tests.clinic.routes import MEMBERS, STAFF, Route, fixture

ROUTES = [
    Route("subjects", lambda get: get("subject").study, STAFF),
    Route("recruitment", fixture("study"), MEMBERS),
    Route("todo", fixture("study"), STAFF),
]
