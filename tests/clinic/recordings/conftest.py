from datetime import timedelta

import pytest
from django.core.files.base import ContentFile

from clinic.jobs.runner import run_queued
from clinic.recordings import actions
from clinic.studies import actions as studies
from estimation.simulation import Person, simulate, to_csv
from tests.support import NOON


@pytest.fixture
def add_method(study, coordinator):
    return lambda key, name="", **settings: studies.add_device(
        study=study, name=name or key, method=key, settings=settings, by=coordinator
    )


@pytest.fixture
def upload(session, coordinator):
    def upload(content, name="visit.csv", **options):
        return actions.upload_recording(
            session=session, files=[ContentFile(content, name=name)], by=coordinator, **options
        )

    return upload


@pytest.fixture
def record(upload, coordinator):
    """Upload, confirm and analyse a simulated recording that starts `at_s` after noon."""

    def record(at_s=0, *, duration_s=60, person=None, drift_mmhg=0, content=None, **options):
        person = person or Person(distance_m=0.7)
        content = content or to_csv(simulate(person, duration_s=duration_s, seed=at_s, drift_mmhg=drift_mmhg).recording)
        recording = upload(content, started_at=NOON + timedelta(seconds=at_s))
        actions.confirm_channels(recording=recording, by=coordinator, **{"roles": recording.roles} | options)
        run_queued()
        return recording

    return record


@pytest.fixture
def calibrate(session, coordinator):
    def calibrate(at_s, sbp=120, dbp=80):
        taken_at = NOON + timedelta(seconds=at_s)
        reference = studies.add_reference(
            session=session, taken_at=taken_at, use="calibration", obs1_sbp=sbp, obs1_dbp=dbp, by=coordinator
        )
        run_queued()
        return reference

    return calibrate


@pytest.fixture
def measure(session, coordinator):
    def measure(at_s=0, **values):
        taken_at = NOON + timedelta(seconds=at_s)
        measurement = actions.add_doppler_measurement(session=session, taken_at=taken_at, by=coordinator, **values)
        run_queued()
        return measurement

    return measure


@pytest.fixture
def line_study(study, coordinator):
    return studies.correct_study(study=study, reference_method="arterial_line", reason="Set-up", by=coordinator)


@pytest.fixture
def timeline():
    """Valid readings, by their seconds after noon."""
    return lambda readings: {round((each.taken_at - NOON).total_seconds()): each for each in readings.valid()}
