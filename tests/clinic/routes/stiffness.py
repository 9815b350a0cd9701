from clinic.jobs.models import State
from clinic.stiffness.models import PwvModel
from estimation.stiffness.single_site import DEFAULT_FEATURES, Sample, train
from tests.clinic.routes import COORDINATOR, STAFF, Route, fixture


def model(get):
    fitted = train(Sample(str(n), dict.fromkeys(DEFAULT_FEATURES, 100 + n), 5 + n / 2) for n in range(12)).to_json()
    values = {"name": "Finger", "kind": "linear", "samples": [], "fitted": fitted, "state": State.DONE}
    return PwvModel.objects.create(study=get("study"), created_by=get("coordinator"), **values)


ROUTES = [
    Route("pwv-model-add", fixture("study"), COORDINATOR),
    Route("pwv-model", model, STAFF),
    Route("pwv-model-file", model, STAFF),
]
