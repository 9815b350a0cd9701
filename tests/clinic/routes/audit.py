from tests.clinic.routes import STAFF, Route, fixture

ROUTES = [Route("audit", fixture("study"), STAFF)]
