"""A process inside a site that sets scenes and says what the database holds: a line of JSON in, a line out."""

# ruff: noqa: E402

import json
import sys
from functools import cache
from uuid import uuid4

import django

django.setup()

from django.apps import apps
from django.core.files.base import ContentFile
from django.core.management import call_command
from django.db import DatabaseError, connection
from django.test import Client

from clinic.accounts.models import User
from clinic.jobs.queue import send
from clinic.jobs.runner import job_models, run_queued
from clinic.recordings import actions as recordings
from clinic.recordings.viewer.building import samples_of
from clinic.reports.actions import draft_report
from clinic.studies import actions as studies
from clinic.studies.models import Session
from estimation.simulation import Person, simulate, to_csv
from tests.support import NOON


def new_study(people):
    """Each person has a subject's session of their own, and is signed in."""
    users = [User.objects.create_user(f"coordinator-{uuid4().hex}") for _ in range(people)]
    study = studies.create_study(name=f"Study {uuid4().hex}", by=users[0])
    device = studies.add_device(study=study, name="Monitor", by=users[0])
    studies.add_device(study=study, name="Transit", method="pwv-group-pep", settings={}, by=users[0])
    desks = []
    for number, user in enumerate(users):
        if number:
            studies.add_member(study=study, user=user, role="coordinator", by=users[0])
        subject = studies.enrol_subject(study=study, code=f"S{number}", sex="F", age=45, path_length_cm=70, by=user)
        session = studies.open_session(subject=subject, started_at=NOON, by=user)
        (client := Client()).force_login(user)
        cookies = {name: morsel.value for name, morsel in client.cookies.items()}
        desks.append({"user": user.pk, "session": session.pk, "device": device.pk, "cookies": cookies})
    return desks


@cache
def signals():
    return to_csv(simulate(Person(distance_m=0.7), duration_s=40, seed=1).recording).decode()


def record(session, user, name):
    by, file = User.objects.get(pk=user), ContentFile(signals().encode(), name=name)
    recording = recordings.upload_recording(session=Session.objects.get(pk=session), files=[file], by=by)
    return recordings.confirm_channels(recording=recording, roles=recording.roles, pulse_delay_s=0, by=by).pk


def finish_study(session, user, device):
    """Score a pair, draft its report, and open the recording in the viewer."""
    session, by = Session.objects.get(pk=session), User.objects.get(pk=user)
    device = session.study.devices.get(pk=device)
    studies.add_reference(session=session, taken_at=NOON, obs1_sbp=120, obs1_dbp=80, by=by)
    studies.add_device_reading(session=session, device=device, taken_at=NOON, sbp=124, dbp=79, by=by)
    samples_of(session.recordings.get())
    run_queued()
    draft_report(device=device, by=by)
    run_queued()


def rows(label, fields, filters):
    return list(apps.get_model(label)._base_manager.filter(**filters).order_by("pk").values_list(*fields))


def jobs():
    return [(model.__name__, *job) for model in job_models() for job in model.objects.values_list("state", "reason")]


def deliver(label, pk):
    send(apps.get_model(label), pk)


def sql(statement):
    """The database's refusal, if any."""
    try:
        with connection.cursor() as cursor:
            cursor.execute(statement)
    except DatabaseError as refusal:
        return str(refusal)
    return ""


def migrate():
    call_command("migrate", verbosity=0, skip_checks=True)


for line in sys.stdin:
    name, *arguments = json.loads(line)
    print(json.dumps(globals()[name](*arguments), default=str), flush=True)
