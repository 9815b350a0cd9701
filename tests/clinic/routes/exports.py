from tests.clinic.routes import STAFF, Route, fixture

ROUTES = [Route("exports", fixture("study"), STAFF)]
