from tests.clinic.routes import STAFF, Route

ROUTES = [Route("patient", lambda get: get("reference") and get("reading").session.subject, STAFF)]
