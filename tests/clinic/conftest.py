"""One small study with a person in each role. `run_queued()` stands in for the worker."""

import pytest
from django.test import Client

from clinic.accounts.models import User
from clinic.studies import actions
from tests.support import NOON, PASSWORD


def _user(name):
    return User.objects.create_user(name, password=PASSWORD)


@pytest.fixture
def coordinator(db):
    return _user("coordinator")


@pytest.fixture
def study(coordinator):
    return actions.create_study(name="Upper-arm study", by=coordinator)


@pytest.fixture
def clinician(study, coordinator):
    return actions.add_member(study=study, user=_user("clinician"), role="clinician", by=coordinator).user


@pytest.fixture
def sponsor(study, coordinator):
    return actions.add_member(study=study, user=_user("sponsor"), role="sponsor", by=coordinator).user


@pytest.fixture
def outsider(db):
    """Holds every role, in another study."""
    user = _user("outsider")
    other = actions.create_study(name="Another study", by=user)
    for role in ("clinician", "sponsor"):
        actions.add_member(study=other, user=user, role=role, by=user)
    return user


@pytest.fixture
def device(study, coordinator):
    return actions.add_device(study=study, name="Monitor A", by=coordinator)


@pytest.fixture
def subject(study, coordinator):
    return actions.enrol_subject(study=study, code="007", sex="F", age=45, path_length_cm=70, by=coordinator)


@pytest.fixture
def session(subject, coordinator):
    return actions.open_session(subject=subject, started_at=NOON, by=coordinator)


@pytest.fixture
def reference(session, coordinator):
    return actions.add_reference(session=session, taken_at=NOON, obs1_sbp=120, obs1_dbp=80, by=coordinator)


@pytest.fixture
def reading(session, device, coordinator):
    return actions.add_device_reading(session=session, device=device, taken_at=NOON, sbp=124, dbp=79, by=coordinator)


@pytest.fixture
def signed_in():
    def client_of(user):
        client = Client()
        client.force_login(user)
        return client

    return client_of
