import numpy as np
from django.core.files.base import ContentFile

from clinic.recordings import actions
from clinic.recordings.curves import Curve
from clinic.recordings.models import Analysis
from tests.clinic.routes import COORDINATOR, STAFF, Route, fixture
from tests.support import NOON


def recording(get):
    table = "time_s,ECG,PPG\n" + "".join(f"{n / 100},{n % 7},{n % 5}\n" for n in range(200))
    files, by = [ContentFile(table.encode(), name="visit.csv")], get("coordinator")
    uploaded = actions.upload_recording(session=get("session"), files=files, by=by)
    return actions.confirm_channels(recording=uploaded, roles=uploaded.roles, by=by)


def exclusion(get):
    return actions.exclude_stretch(recording=recording(get), start_s=0, end_s=1, reason="Cough", by=get("coordinator"))


def from_recording(name):
    """That fixture's reading, as if it had been read from a line."""

    def reading(get):
        source = recording(get)
        found = get(name)
        found.analysis = Analysis.of(source, kind="line", inputs={"started_at": NOON.isoformat()}, state="done")
        found.analysis.save()
        found.save()
        return found

    return reading


def measurement(get):
    return actions.add_doppler_measurement(
        session=get("session"), taken_at=NOON, systolic_velocity_cm_s=80, systolic_diameter_mm=4, by=get("coordinator")
    )


def audio_measurement(get):
    values = {"taken_at": NOON, "carrier_mhz": 4, "angle_deg": 60, "systolic_diameter_mm": 4, "by": get("coordinator")}
    return actions.add_doppler_measurement(
        session=get("session"), velocity_file=ContentFile(b"RIFF", "a.wav"), **values
    )


def spectrogram(get):
    analysis = audio_measurement(get).analyses.get()
    analysis.result_file.save("curve.npz", ContentFile(Curve(*np.zeros((5, 2))).to_bytes([b"PNG"])))
    return analysis


ROUTES = [
    Route("recording-add", fixture("session"), COORDINATOR),
    Route("recording", recording, STAFF),
    Route("recording-channels", recording, COORDINATOR),
    Route("recording-void", recording, COORDINATOR),
    Route("recording-viewer", recording, STAFF),
    Route("recording-scene", recording, STAFF),
    Route("exclusion-withdraw", exclusion, STAFF),
    Route("estimate-beats", from_recording("reading"), STAFF),
    Route("reference-beats", from_recording("reference"), STAFF),
    Route("recording-file", lambda get: recording(get).files.get(), STAFF),
    Route("doppler-add", fixture("session"), COORDINATOR),
    Route("doppler", measurement, STAFF),
    Route("doppler-edit", measurement, COORDINATOR),
    Route("doppler-void", measurement, COORDINATOR),
    Route("doppler-file", lambda get: audio_measurement(get).velocity_file, STAFF),
    Route("analysis-spectrogram", spectrogram, STAFF),
    Route("analysis", lambda get: recording(get).analyses.get(kind="beats"), STAFF),
    Route("analysis-retry", lambda get: recording(get).analyses.get(kind="beats"), COORDINATOR),
]
