from tests.clinic.routes import COORDINATOR, Route

ROUTES = [Route("member-invite", lambda get: get("study").memberships.last(), COORDINATOR)]
