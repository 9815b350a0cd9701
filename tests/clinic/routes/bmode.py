from django.core.files.base import ContentFile

from clinic.bmode import actions
from clinic.jobs.runner import run_queued
from estimation.simulation.bmode import simulate_clip
from tests.clinic.routes import COORDINATOR, STAFF, Route, fixture


def clip(get):
    simulated, path, by = simulate_clip(size=(128, 128)), get("tmp_path") / "carotid.avi", get("coordinator")
    simulated.save(path)
    uploaded = actions.upload_clip(session=get("session"), file=ContentFile(path.read_bytes(), name=path.name), by=by)
    return actions.mark_artery(clip=uploaded, mark=simulated.ring, by=by)


def tracking(get):
    marked = clip(get)
    run_queued()
    return marked.analyses.get()


ROUTES = [
    Route("clip-add", fixture("session"), COORDINATOR),
    Route("clip", clip, STAFF),
    Route("clip-mark", clip, COORDINATOR),
    Route("clip-void", clip, COORDINATOR),
    Route("clip-first-frame", clip, STAFF),
    Route("overlay-images", tracking, STAFF),
    Route("overlay-outlines", tracking, STAFF),
]
