from tests.clinic.routes import STAFF, Route, fixture
from tests.clinic.routes.bmode import clip
from tests.clinic.routes.recordings import audio_measurement, exclusion
from tests.clinic.routes.reports import signed

ROUTES = [
    Route("audit", fixture("study"), STAFF),
    *(
        Route(f"{name}-history", fixture(name), STAFF)
        for name in ("study", "device", "subject", "session", "reference", "reading")
    ),
    Route("recording-history", lambda get: exclusion(get).recording, STAFF),
    Route("clip-history", clip, STAFF),
    Route("doppler-history", audio_measurement, STAFF),
    Route("report-history", signed, STAFF),
]
