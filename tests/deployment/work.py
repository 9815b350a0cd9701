"""The least that gives a worker an analysis to run and a report to render."""

from django.core.files.base import ContentFile

from clinic.recordings.actions import confirm_channels, upload_recording
from clinic.studies import actions
from estimation.simulation import Person, simulate, to_csv
from tests.support import NOON


def new_session(study_name, by):
    study = actions.create_study(name=study_name, by=by)
    subject = actions.enrol_subject(study=study, code="007", sex="F", age=45, by=by)
    return actions.open_session(subject=subject, started_at=NOON, by=by)


def confirmed_recording(session, by):
    file = ContentFile(to_csv(simulate(Person(), duration_s=40).recording), name="visit.csv")
    recording = upload_recording(session=session, files=[file], started_at=NOON, by=by)
    confirm_channels(recording=recording, roles=recording.roles, by=by)
    return recording


def paired_device(session, by):
    device = actions.add_device(study=session.study, name="Monitor A", by=by)
    taken = {"session": session, "taken_at": NOON, "by": by}
    reference = actions.add_reference(obs1_sbp=120, obs1_dbp=80, obs2_sbp=120, obs2_dbp=80, **taken)
    actions.add_device_reading(device=device, reference=reference, sbp=124, dbp=79, **taken)
    return device
