from clinic.guided import actions
from tests.clinic.routes import COORDINATOR, Route


def _guide(get):
    return actions.begin(session=get("session"), device=get("device"), mode="paper", by=get("coordinator"))


ROUTES = [
    Route("guided", lambda get: _guide(get).session, COORDINATOR),
    Route("guided-end", _guide, COORDINATOR),
]
